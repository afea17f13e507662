PAM_MODULE = $(BUILD)/pam_lithium.so
PAM_OBJECTS = $(call objects,pam_lithium)
PAM_EXPORTS = pam_lithium/exports.map
PAM_LINK = $(LINK) -shared -Wl,--gc-sections,--version-script=$(PAM_EXPORTS) \
           $(if $(SANITIZE),,-Wl,--no-undefined)

$(PAM_MODULE): $(PAM_OBJECTS) $(ENGINE) $(PAM_EXPORTS)
	$(PAM_LINK) -o $@ $(PAM_OBJECTS) $(ENGINE) -lpam

all: $(PAM_MODULE)
