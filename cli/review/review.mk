# `replay` reads gzipped logs.
CLI_LIBS += -lz

# The style and the script of the HTML review become strings: page.css is page_css.
PAGE_OBJECTS = $(BUILD)/cli/review/report/page_css.o $(BUILD)/cli/review/report/page_js.o
CLI_OBJECTS += $(PAGE_OBJECTS)

$(PAGE_OBJECTS): $(BUILD)/cli/review/report/page_%.o: cli/review/report/page.%
	@mkdir -p $(@D)
	{ echo 'const unsigned char page_$*[] = {'; od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g'; \
	  echo '0};'; } > $(@:.o=.c)
	$(COMPILE) -c $(@:.o=.c) -o $@
