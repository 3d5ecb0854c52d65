from wmnest.protocols.nb_stim import PROTOCOL
from wmnest.runs import main

main(PROTOCOL)
