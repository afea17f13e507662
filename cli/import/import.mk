CLI_LIBS += -lacl
