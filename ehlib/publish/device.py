"""The node's helpers from `ehlib.practice`, under the name by which notebooks reach them."""

from ehlib.practice.device import load_node as load_node
from ehlib.practice.firmware import firmware_header as firmware_header
from ehlib.practice.node_advice import NodeAdvice as NodeAdvice
from ehlib.practice.units import with_unit as with_unit
