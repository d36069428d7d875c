"""Results that are written as they are made, for `transform_to_file` and the command line."""

from __future__ import annotations

import io
import os
from typing import TYPE_CHECKING, Any

from xslc_runtime.host.room import call_host
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import scheme_of, uri_to_path
from xslc_runtime.output.charsets import Encoder, charset_of
from xslc_runtime.output.delivery import Delivery, Output
from xslc_runtime.output.result import Result
from xslc_runtime.output.result_files import check_file_object, writable_path
from xslc_runtime.output.serialization import make_serializer
from xslc_runtime.output.writing import (
    WRITE_FAILED,
    FileTransaction,
    is_special,
    names_folder,
    two_results,
    write_all,
    writing,
)

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.output.parameters import Parameters
    from xslc_runtime.rules.run import Run

# A result is written once it has this many characters, so a small one takes a single write.
_MOST_HELD = 1 << 15


class _Sink:
    """Takes the text of one result, for a real path or a file object."""

    def __init__(self, delivery: FileDelivery, target: Any, parameters: Parameters) -> None:
        self.delivery, self.target = delivery, target
        self.encoder = None if isinstance(target, io.TextIOBase) else Encoder(parameters)
        self.held = ""
        self.file: Any = None

    def take(self, text: str) -> None:
        self.held += text
        if len(self.held) > _MOST_HELD or (self.file is not None and text):
            self.write(final=False)

    def write(self, final: bool) -> None:
        text, self.held = self.held, ""
        content = text if self.encoder is None else self.encoder.encode(text, final)
        if self.file is None and self.target is self.delivery.target:
            self.delivery.claim_principal()
        if not isinstance(self.target, str):
            self.file = self.target
            self.delivery.ending = text[-1:] or self.delivery.ending
            return call_host(write_all, self.file, content)
        with writing(self.target):
            if self.file is None:
                self.file = self.delivery.files.open(self.target, is_whole=final)
            self.file.write(content)
            if final:
                self.delivery.files.close(self.target, self.file)


class FileDelivery(Delivery):
    """`target` is a path or a file object. Files take their places when `files` is committed."""

    def __init__(self, run: Run, target: Any, files: FileTransaction, writes_absent: bool = True) -> None:
        super().__init__(run)
        self.resources = resources_of(run)
        self.is_folder = False
        if isinstance(target, str | os.PathLike):
            path = os.fspath(target)
            self.is_folder = names_folder(path)
            with writing(path):
                target = path if is_special(path) else os.path.realpath(path)
        else:
            check_file_object(target)
        self.target = target
        self.writes_absent = writes_absent and not self.is_folder
        bases = [uri_to_path(run.base_output_uri or ""), target if isinstance(target, str) else None]
        self.folders = [os.path.dirname(base) for base in bases if base]
        self.files = files
        self.sinks: dict[Receiver, _Sink] = {}
        self.has_principal = self.has_secondary = False
        self.explicit: Parameters | None = None
        # The last character written to a file object.
        self.ending = ""

    def claim_principal(self) -> None:
        if self.has_principal:
            raise DynamicError(
                "XTDE1490",
                "an xsl:result-document writes the principal result, but there is other output for it",
            )
        if self.is_folder:
            raise DynamicError(WRITE_FAILED, f"cannot write {self.target}: it is a folder")
        self.has_principal = True

    def _receiver_for(self, target: Any, parameters: Parameters) -> Receiver:
        sink = _Sink(self, target, parameters)
        receiver = make_serializer(parameters, sink=sink.take)
        self.sinks[receiver] = sink
        return receiver

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        return self._receiver_for(self.target, parameters)

    def secondary_receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        if uri == self.base_output_uri:
            return self.receiver(parameters, uri)
        if uri is None or not scheme_of(uri):
            # With no base output URI it has no place, and stays in the Result.
            return make_serializer(parameters)
        path = writable_path(uri, uri, self.resources.access, self.folders)
        self.resources.forget_written(uri)
        return self._receiver_for(path, parameters)

    def keep(self, uri: str, receiver: Receiver, parameters: Parameters) -> None:
        self.has_secondary = True
        if receiver not in self.sinks:
            return super().keep(uri, receiver, parameters)
        receiver.finish()
        sink = self.sinks[receiver]
        sink.write(final=True)
        del self.sinks[receiver]
        if sink.target is self.target:
            self.explicit = parameters

    def finish(self, receiver: Receiver, parameters: Parameters) -> Output:
        receiver.finish()
        sink = self.sinks[receiver]
        is_empty = sink.file is None and sink.held == make_serializer(parameters).finish()
        self.principal_absent = is_empty and self.has_secondary and self.explicit is None
        is_taken = isinstance(self.target, str) and self.files.has(self.target) and self.explicit is None
        if is_taken and not is_empty:
            raise two_results(self.target)
        is_written = is_empty and (self.explicit is not None or is_taken)
        if not is_written and (self.writes_absent or not self.principal_absent):
            sink.write(final=True)
        return Output("", parameters if self.explicit is None else self.explicit)


class WrittenResult(Result):
    """A result that went to its file as it was made, and is read back from there if it is asked for."""

    path: str | None = None
    # The last character that went to a file object.
    ending = ""

    def __bytes__(self) -> bytes:
        if self.absent:
            return b""
        if self.path is None or not os.path.isfile(self.path):
            raise DynamicError("XSLC0002", "this result was written as it was made, and is not kept")
        with open(self.path, "rb") as file:
            return file.read()

    def __str__(self) -> str:
        return bytes(self).decode(charset_of(self.parameters).codec).removeprefix("\ufeff")

    def __repr__(self) -> str:
        return f"<Result written to {self.path or 'a file object'}>"


def written_result(run: Run, delivery: FileDelivery, principal: Output) -> WrittenResult:
    access = resources_of(run).access
    result = WrittenResult("", principal.parameters, run.base_output_uri, access)
    result.path = delivery.target if isinstance(delivery.target, str) else None
    result.messages, result.absent, result.ending = (
        delivery.messages,
        delivery.principal_absent,
        delivery.ending,
    )
    for uri, output in delivery.documents.items():
        result.documents[uri] = Result(output.value, output.parameters, uri, access)
    return result
