"""What the tests of batches share. Workers import this for the functions that the stylesheet calls."""

import os
import signal

from xslc_runtime.interface.batch import work

DOUBLING = """
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" expand-text="yes">
  <xsl:output method="text"/>
  <xsl:param name="unit" select="''"/>
  <xsl:template match="n">{xs:integer(.) * 2}{$unit}</xsl:template>
  <xsl:template match="say"><xsl:message>{.}</xsl:message><xsl:apply-templates select="*"/></xsl:template>
  <xsl:template match="uri">{document-uri(/)}|{base-uri()}</xsl:template>
  <xsl:template match="call">{function-lookup(QName('urn:t', 'call'), 1)(string())}</xsl:template>
  <xsl:template match="part">
    <xsl:result-document href="{@href}" method="text">{.}</xsl:result-document>
  </xsl:template>
</xsl:stylesheet>
"""


def number(value):
    return f"<n>{value}</n>".encode()


def call(word):
    if word == "pid":
        return os.getpid()
    if word.startswith("die unless ") and not os.path.exists(marker := word.removeprefix("die unless ")):
        with open(marker, "w") as file:
            file.write(str(os.getpid()))
        word = "die"
    if word == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return "alive"


FUNCTIONS = {"{urn:t}call": call}


class Arrival:
    """A resolver that resolves nothing, and notes each time that it is unpickled, and where."""

    def __init__(self, log):
        self.log = str(log)

    def __call__(self, uri):
        return None

    def __setstate__(self, state):
        vars(self).update(state)
        with open(self.log, "a") as file:
            print(os.getpid(), file=file)


def jobs_held():
    return len(work.delivered)
