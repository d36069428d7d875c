"""`python -m tests.migration [JOB...]`: compare all that `xslc proc` writes with what xsltproc does.

The files must be the same byte for byte, once generated ids are numbered by their first use. XML that
differs only in where namespaces are declared agrees too.
"""

import argparse
import contextlib
import io
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from lxml import etree

from xslc.cli.proc import main as xslc_proc

HERE = Path(__file__).parent
DOCBOOK = "http://docbook.sourceforge.net/release/{}/current/{}.xsl"
YELP = "/usr/share/yelp-xsl/xslt/mallard/"
DOCBOOK_JOBS = {
    "html": "html/docbook",
    "xhtml": "xhtml/docbook",
    "chunk": "html/chunk",
    "fo": "fo/docbook",
    "manpages": "manpages/docbook",
}
GENERATED_ID = re.compile(rb"id[mp]?[0-9]+")


def docbook_runs(job, shared, flavours):
    for flavour in flavours:
        stylesheet = DOCBOOK.format(flavour, DOCBOOK_JOBS[job])
        documents = [HERE / "book/book.xml"] * (flavour == "xsl") + shared
        for document in documents:
            yield (
                f"{job} {flavour} {document.name}",
                ["--xinclude", "-o", "result", stylesheet, str(document)],
            )


def yelp_runs(folder):
    pages = sorted((HERE / "mallard").glob("*.page"))
    listed = "".join(f'<page cache:href="{page.as_uri()}"/>' for page in pages)
    listing, cache = folder / "listing.xml", folder / "cache.xml"
    namespaces = 'xmlns:cache="http://projectmallard.org/cache/1.0/" xmlns="http://projectmallard.org/1.0/"'
    listing.write_text(f"<cache:cache {namespaces}>{listed}</cache:cache>")
    caching = [YELP + "cache/mal-cache.xsl", str(listing)]
    yield "yelp cache", ["-o", "result", *caching]
    subprocess.run(["xsltproc", "--nonet", "-o", cache, *caching], check=True)
    for method in ("html", "xhtml"):
        for page in pages:
            options = ["--xinclude", "-o", "./", "--stringparam", "mal.cache.file", str(cache)]
            yield f"yelp {method} {page.name}", [*options, f"{YELP}html/mal2{method}.xsl", str(page)]


def outcome(process, arguments):
    """The exit status, and each file that is written."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        status = process(["--nonet", *arguments])
        paths = sorted(filter(Path.is_file, Path().rglob("*")), key=lambda path: (len(str(path)), path))
        files = {}
        for path in paths:
            # A generated id may be in a file's name too.
            name = GENERATED_ID.sub(b"id", bytes(path)).decode()
            files[name] = files.get(name, b"") + path.read_bytes()
        return status, files


def xsltproc(arguments):
    return subprocess.run(["xsltproc", *arguments], stderr=subprocess.DEVNULL, check=False).returncode


def renumbered(content):
    numbers = {}
    return GENERATED_ID.sub(lambda found: b"id%d" % numbers.setdefault(found[0], len(numbers)), content)


def is_same_xml(*contents):
    parser = etree.XMLParser(resolve_entities=False, collect_ids=False)
    try:
        ours, theirs = (
            etree.tostring(etree.XML(each, parser), method="c14n", exclusive=True) for each in contents
        )
    except etree.LxmlError:
        return False
    return ours == theirs


def difference(arguments):
    wanted_status, wanted = outcome(xsltproc, arguments)
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        status, found = outcome(xslc_proc, arguments)
    if status != wanted_status:
        return f"exit status {status}, not {wanted_status}: {errors.getvalue()[-1500:]}"
    if found.keys() != wanted.keys():
        return f"only one of them writes {sorted(found.keys() ^ wanted.keys())}"
    for name in sorted(wanted):
        ours, theirs = renumbered(found[name]), renumbered(wanted[name])
        if ours != theirs and not is_same_xml(ours, theirs):
            start = len(os.path.commonprefix([ours, theirs]))
            part = slice(max(start - 80, 0), start + 120)
            return f"in {name}\n    xsltproc {theirs[part]}\n    xslc     {ours[part]}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"of {', '.join(DOCBOOK_JOBS)} and yelp; all by default")
    parser.add_argument("--data", type=Path, default=Path("../shared/docbook"), help="DocBook 5 documents")
    parser.add_argument("--only", default="*", help="a pattern for the names of those documents")
    parser.add_argument(
        "--flavour", choices=["xsl", "xsl-ns"], help="DocBook's stylesheets without or with a namespace"
    )
    options = parser.parse_args()
    shared = sorted(options.data.resolve().glob(options.only + ".xml"))
    os.environ["SOURCE_DATE_EPOCH"] = "1700000000"
    runs = differing = 0
    with tempfile.TemporaryDirectory() as folder:
        for job in options.jobs or [*DOCBOOK_JOBS, "yelp"]:
            flavours = [options.flavour] if options.flavour else ["xsl", "xsl-ns"]
            for label, arguments in (
                yelp_runs(Path(folder)) if job == "yelp" else docbook_runs(job, shared, flavours)
            ):
                runs += 1
                if found := difference(arguments):
                    differing += 1
                    print(f"{label}: {found}", flush=True)
    print(f"{runs - differing} of {runs} runs agree")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
