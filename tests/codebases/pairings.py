"""Each referee, by the name that jobs give it, and the interface of xslc that is compared with it."""

from tests.codebases.processors import Saxon, Xslc, XslcProc, Xsltproc
from tests.codebases.schematron import SchXslt, XslcSchematron

REFEREES = {"saxon": Saxon, "xsltproc": Xsltproc, "schxslt": SchXslt}
CANDIDATES = {"saxon": Xslc, "xsltproc": XslcProc, "schxslt": XslcSchematron}
