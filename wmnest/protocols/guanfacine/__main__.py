from wmnest.protocols.guanfacine import PROTOCOL
from wmnest.runs import main

main(PROTOCOL)
