from wmnest.protocols.serotonin import PROTOCOL
from wmnest.runs import main

main(PROTOCOL)
