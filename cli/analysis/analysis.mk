# CaDiCaL comes as a static C++ library. Only the command links it.
CLI_LIBS += -lcadical -lstdc++ -lm
