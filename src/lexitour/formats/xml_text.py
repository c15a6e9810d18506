"""XML without a document type, so that it has no entities to expand."""

from typing import NoReturn
from xml.etree import ElementTree
from xml.parsers import expat

from lexitour.model.errors import LexitourError


def new_parser(source: str) -> expat.XMLParserType:
    """A parser whose handlers get each name as `namespace}name`."""

    def refuse(*_: object) -> NoReturn:
        cause = "a DOCTYPE is not read, since it can define entities; remove it"
        raise LexitourError(f"{source}, line {parser.CurrentLineNumber}: {cause}")

    parser = expat.ParserCreate(namespace_separator="}")
    parser.StartDoctypeDeclHandler, parser.buffer_text = refuse, True
    return parser


def local_name(name: str) -> str:
    return name.rpartition("}")[2]


def parse_tree(data: bytes, source: str) -> ElementTree.Element:
    """The root of a small document."""
    new_parser(source).Parse(data, True)
    return ElementTree.fromstring(data)
