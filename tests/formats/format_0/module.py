"""Format 0 stands for any that the runtime no longer links: it has only what formats.upgrade may read."""

from xslc_runtime import formats

FORMAT = 0
PACKED = {
    "main.xsl": (
        "eNp1VU1z2zYQvftXIKxSkq4hSPX0YEVkPVP7kGmSpmMd4vH4AJFrkWMQYAHQEkej/94Fv0Q5Ng+SCOy+fbv7drX8cPPPX6v777dk"
        "Z8TC2FqAyQAseVh+uP22+ry6Jx/JVunUkLv7u9XtV+KVXFvDmrMpSOvF5GPz8ukxPlu+QnkBbXIlI+9yOvPIrhDSLNAk8jJrywVj"
        "2+12ur2cKr1h86urK/bj7gtbaS7Nk9KFd0bw6Z3e8vl9NpuzH1+/3CUZFLwPUNSRV2mJ3x6BXSKqFKgGUwlLSw1P+Q4Q7BcuxDgA"
        "aP1OhD/Y7j9L8V5p03rAruQypRZ2NvJqMF6Mx03qeVEqbUmGYaKuUGtuYIp3HhusKgO05Mkz3wCRvICOrpJQj6xUZcvKklymWOU2"
        "DlFFbikSpikkgmtum+K6q6MfhuVFhwtp7kw8YizaJh2KAQEJQvoSQ/rvuIocY5lXnhwrV/Ay2Bnsss7l5gJ1s0AyecFFeERGm/3h"
        "HWANPAXdYg04J6TWKq3HtJ6h7nzXNU1UJa3G1hbcJpnjKcEjWNLIu+7vjq48SaqiEtwq3UEYADkEz6WFjSOTSywUF/SFiwqNZk1L"
        "f8aguhJwGrnnPWlcyW9k3oVnr3wHToVKwRGmo0vTEWtdixqNrFXx31A6BRCbATmO1ZINBmc9qIWiRKSBHMORxMS6NDQ0usSpirz9"
        "pO3AAblnqoy8X93XJyyoQ8T7VCEt1Fzg+yE7H2IdOjCE62RFejFvM0AZTvrjiPgbJVKf4JQQqWyAiJS/8FzwtYDAFyrhYooy9sPQ"
        "i/eTVmp/FsrYw5J1KEMwFwSJU+BJRjdaVeVQ87YDzRld1yMB9M6du3HJ905JpTVm10Kh9CjKKwjbync+HUynGFeQwG+nub3JwbT0"
        "GTt/wKDYz4i8jft48AZc91hlOe6/fVNVHPjAVEXgLP2jtv0L0mcSsutS5wmE4WGUVC/MshQ17Ttv3s4QU4tPGDSu29xmdDyVBdfP"
        "oyE89z1iKylBjNbLgMDeiD4qX1elemgh+7mHJ+11te5Du32CeMG1+wxxnpqDepUXcFO1Gy/wv1/ObvzwgsxJnuYvpIkXuG0Wvm59"
        "4sYhXia82mQ23jfSoy5l+qRVQf/9hj+DCW73hWtjiPrrTFvSrftJHkNiS9aO1XHa+2K8P5ZOsQ9tS0lM5rPHfkJT4Jq4FYDaGC+c"
        "NWDdcGbcle9E0MBK/OuhDSRDos73LRLt+3FvxGf/A7XPmAE="
    ),
    "parts/words.ent": (
        "eNqzUXT1C/EMiVQozsgvUFByzi/KSy1SCAZylOy4AIRlCOQ="
    ),
    "parts/base.xsl": (
        "eNp9krtSwzAQRft8xY6GIgEsAanssfQFdFBQ0MhmY3vQayQ5tvl6HD8gDIFytWfv3bmrvA8qC3FQGGrECEf0obGGkz29I9BrZUI2"
        "IpzUMbqMsa7raLen1lfsPk1T9vL0yJ69NOFgvSZiA5CfFCNqp2RE0DKWNSeqMTh1l76TXmowUiMnWvp3ArE1BkefAQNhZ2Rp3TCX"
        "y4NpdYEeTn4yctJQWPkFkEaq4QOTEH1jKgiosBxBSsBjhT0nr283ZJ1YZqY1RzoJbTHPibwQU+soVYuJPXwJzQtsd3AND7dwNa3P"
        "RM5Gnv2h9dPMWJNcMrzo1jqHPillwC3dTT7/SKwxsN85LJGy80znar2V2Mz1928Qm083lLEw"
    ),
    "money.xsl": (
        "eNpN0M+OgjAQBvA7T9GUTXQTpBhPEOAJvO0e9lqaURs7U7Z/Fnn7RanG42Ty+77JtDdvmlGqqzwDI4nQ8eioQUswc/YHzmtLHT+U"
        "FWc3NOSbBXT8EsLYCDFNUzkdSuvOYl/Xtfj5OopvJ8mfrMMnwDllzrzPGGvvjadIKizJqRLnV6P2etBGhwWNcTBaPVBio3QSk5Fo"
        "IwUu3tYefiOQAubBgAodv58hw44iDuC2Hysp2CYv8rwqq2rzufpWvB/VZ+uc3tJn//SFYMs="
    ),
    "parts/countries.xml": (
        "eNqzSc4vzSspykwttrOBMCsVkvNTUm2V3IKU7NyKEvOSU230oTLoSvz8lez88ovKEyuRlOgjTOQCAFv3Ifg="
    ),
}
RECIPE = {
    'xslc': '0.1.0',
    'stylesheet': 'main.xsl',
    'xinclude': False,
    'packages': ('money.xsl',),
    'static_params': {'edition': "'gold'", 'limits': "map{'most': xs:decimal('99.5')}"},
    'options': {'optimize': True, 'initial_parameters': False, 'assertions': True, 'libxslt': False, 'streaming': 'fallback', 'schema_aware': False, 'instrument': None},
    'absent': ('local.xml',),
    'volatile': False,
}

if formats.links(FORMAT):
    from xslc_runtime.long_gone import STYLESHEET
else:
    formats.upgrade(globals())
