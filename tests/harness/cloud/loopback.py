"""Keeps this process's clients on this machine. The cloud libraries would otherwise look for credentials elsewhere."""

import ipaddress
import os
import sys
from functools import cache

ENVIRONMENT = {
    "AWS_EC2_METADATA_DISABLED": "true",
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "GOOGLE_APPLICATION_CREDENTIALS": os.devnull,
    "NO_GCE_CHECK": "true",
    "SNOWFLAKE_DISABLE_PLATFORM_DETECTION": "true",
    "no_proxy": "*",  # A proxy on loopback would pass a request on.
}
LOOK_UPS = {"socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"}
SENDS = {"socket.connect", "socket.sendto", "socket.sendmsg"}


class NotLoopback(BaseException):
    """It is not an Exception, so that no client can swallow it and try again."""


def refuse_other_hosts(event, arguments):
    if event in LOOK_UPS:
        host = arguments[0]
    elif event in SENDS and arguments[1] is not None:
        host = arguments[1][0] if isinstance(arguments[1], tuple) else arguments[1]
    else:
        return
    try:
        is_allowed = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_allowed = False
    if not is_allowed:
        raise NotLoopback(f"The tests may reach only loopback addresses, not {host}.")


@cache
def keep_to_loopback():
    """This lasts until the process ends, because Python cannot remove an audit hook."""
    os.environ.update(ENVIRONMENT)
    sys.addaudithook(refuse_other_hosts)
