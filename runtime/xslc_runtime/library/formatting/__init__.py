"""Pictures, numbering sequences and languages: what the format functions and xsl:number share."""
