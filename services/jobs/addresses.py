"""Which addresses a webhook may reach."""

import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

ADVICE = "set SUBLATTICE_WEBHOOK_ALLOW_PRIVATE=true to allow that"

_GLOBAL_UNICAST = ipaddress.IPv6Network("2000::/3")
_TRANSLATED = ipaddress.IPv6Network("64:ff9b::/96")
_PROTOCOL_ASSIGNMENTS = ipaddress.IPv4Network("192.0.0.0/24")  # older Pythons call most of it global


def is_public(text: str) -> bool:
    """An IPv6 address that carries an IPv4 one is judged by that.

    >>> [is_public(text) for text in ("8.8.8.8", "10.0.0.1", "::ffff:10.0.0.1")]
    [True, False, False]
    """
    address = ipaddress.ip_address(text.partition("%")[0])
    if isinstance(address, ipaddress.IPv4Address):
        return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS
    carried = address.ipv4_mapped or address.sixtofour
    if address in _TRANSLATED:
        carried = ipaddress.IPv4Address(address.packed[-4:])
    return is_public(str(carried)) if carried else address in _GLOBAL_UNICAST and address.is_global


def is_plainly_private(url: str) -> bool:
    """What can be told without a look-up, so that the caller hears of it at once."""
    host = (urlsplit(url).hostname or "").rstrip(".")
    with suppress(ValueError):
        return not is_public(host)
    return host == "localhost" or host.endswith(".localhost")
