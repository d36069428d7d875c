"""Results take their places all or none, and no command writes over what it was not meant to."""

import os

import pytest

import xslc
from tests.stylesheets import module, rule
from xslc.cli.main import main
from xslc_runtime.output import writing

WRITER = """<xsl:mode streamable="%s"/><xsl:output method="text"/><xsl:template match="r">new
    <xsl:for-each select="a"><xsl:result-document href="{@name}">new</xsl:result-document></xsl:for-each>
</xsl:template>"""
NAMES = ["old1", "added", "old2", "made/below", "sub/old3"]


def source(names):
    return ("<r>" + "".join(f'<a name="{name}"/>' for name in names) + "</r>").encode()


def contents(folder):
    paths = [path for path in folder.rglob("*") if "__pycache__" not in path.parts]
    return {path.relative_to(folder).as_posix(): path.is_dir() or path.read_text().strip() for path in paths}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("index", "old1", "old2", "sub/old3"):
        (tmp_path / name).write_text("old")
    return tmp_path


@pytest.fixture(scope="module", params=["no", "yes"])
def sheet(request):
    return xslc.compile(module(WRITER % request.param).encode(), cache=False)


def test_a_name_that_is_also_a_folder(sheet, folder):
    before = contents(folder)
    with pytest.raises(xslc.XSLTError, match="it is a folder"):
        sheet.transform_to_file(source([*NAMES, "x", "x/y"]), folder / "index")
    assert contents(folder) == before


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("after", [True, False])
def test_ctrl_c_at_any_step_leaves_all_or_none(sheet, folder, monkeypatch, has_links, after):
    before, steps_left = contents(folder), 0
    done = dict.fromkeys([*NAMES, "index"], "new") | {"sub": True, "made": True}

    def interrupting(call):
        def step(*arguments, **options):
            nonlocal steps_left
            if call is link and not has_links:
                raise PermissionError
            steps_left -= 1
            if steps_left or after:
                call(*arguments, **options)
            if not steps_left:
                raise KeyboardInterrupt

        return step

    link = os.link
    for name in ("link", "rename", "replace", "remove", "chmod", "rmdir"):
        monkeypatch.setattr(writing.os, name, interrupting(getattr(os, name)))
    for steps in range(1, 100):
        steps_left = steps
        try:
            sheet.transform_to_file(source(NAMES), folder / "index")
        except KeyboardInterrupt:
            if contents(folder) == before:
                continue
        break
    assert steps > len(NAMES)
    assert contents(folder) == done


def test_an_old_file_that_cannot_be_put_back_is_not_deleted(sheet, folder, monkeypatch):
    replace, allowed = os.replace, iter([True])

    def once(old, new):
        if not next(allowed, False):
            raise PermissionError
        replace(old, new)

    monkeypatch.setattr(os, "replace", once)
    (folder / "index").write_text("index")
    (folder / "old1").write_text("old1")
    with pytest.raises(xslc.XSLTError):
        sheet.transform_to_file(source(["old1"]), folder / "index")
    assert {"index", "old1"} <= set(contents(folder).values())


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Nothing in it may change."""
    monkeypatch.chdir(tmp_path)
    files = {
        "part.xsl": module(rule("unused")),
        "in.xml": "<r/>",
        "mine.py": '"""Runs main.xsl, compiled by xslc."""',
        "pyproject.toml": '[tool.xslc.modules]\n"mine.py" = "main.xsl"',
    }
    for name, streamable in (("main.xsl", "no"), ("stream.xsl", "yes")):
        files[name] = module('<xsl:include href="part.xsl"/>' + WRITER % streamable)
    files["names.xml"] = source(["link.xsl"]).decode()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    os.symlink("part.xsl", "link.xsl")
    os.link("main.xsl", "hard.xsl")
    assert main(["compile", "main.xsl", "-o", "main.py"]) == 0
    before = contents(tmp_path)
    yield
    assert before.items() <= contents(tmp_path).items()


@pytest.mark.parametrize(
    "command",
    [
        *(f"run main.xsl in.xml -o {name}" for name in ("main.xsl", "part.xsl", "link.xsl", "hard.xsl")),
        "run stream.xsl in.xml -o stream.xsl",
        "run main.xsl names.xml",
        "run stream.xsl names.xml",
        "run main.xsl names.xml --out-dir . --suffix .txt",
        "run main.xsl in.xml --pstats part.xsl",
        "run main.py in.xml -o main.py",
        "run main.py in.xml -o part.xsl",
        "compile main.xsl -o main.py --depfile link.xsl",
        "compile main.xsl -o main.py --depfile main.py",
        "proc -o main.xsl main.xsl in.xml",
        "proc -o link.xsl main.xsl in.xml",
    ],
)
def test_no_command_writes_over_its_stylesheet(project, capsys, command):
    assert main(command.split()) != 0
    assert "it is the stylesheet" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command", ["compile main.xsl -o mine.py", "compile main.xsl -o hard.xsl", "build", "build --force"]
)
def test_a_module_replaces_only_a_module(project, capsys, command):
    assert main(command.split()) == 1
    assert "xslc did not write this file" in capsys.readouterr().err
