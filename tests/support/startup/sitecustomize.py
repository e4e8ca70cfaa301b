"""Keeps a Python process on loopback. `tests/conftest.py` puts it into every test process."""

import errno
import ipaddress
import socket


def is_local(host):
    if isinstance(host, bytes):
        host = host.decode()
    if host in (None, "", "localhost"):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def guard_lookup(look_up):
    def guarded(host, *arguments, **options):
        if host == socket.gethostname():
            host = "127.0.0.1"
        if not is_local(host[0] if isinstance(host, tuple) else host):
            raise socket.gaierror(socket.EAI_NONAME, f"tests may not look up {host!r}")
        return look_up(host, *arguments, **options)

    return guarded


def guard_contact(contact):
    """For a socket method whose last argument is the address."""

    def guarded(self, *arguments):
        if self.family in (socket.AF_INET, socket.AF_INET6) and not is_local(arguments[-1][0]):
            raise OSError(errno.ENETUNREACH, f"tests may not connect to {arguments[-1]!r}")
        return contact(self, *arguments)

    return guarded


for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr", "getnameinfo"):
    setattr(socket, name, guard_lookup(getattr(socket, name)))
for name in ("connect", "connect_ex", "sendto"):
    setattr(socket.socket, name, guard_contact(getattr(socket.socket, name)))
