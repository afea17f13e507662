# make install, uninstall and deb. docs/install.md describes them.
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(DATADIR)/man
DOCDIR ?= $(DATADIR)/doc/lithium

# Under /usr or /usr/local files go where PAM, Vim and Ansible look.
# Any other prefix gets everything.
IS_SYSTEM = $(filter /usr /usr/local,$(PREFIX:/=))
PAM_PLACES = $(foreach lib,lib/$(MACHINE) lib/$(shell $(CC) -print-multiarch) lib64 lib, \
                 /usr/$(lib)/security /$(lib)/security)
SYSTEM_PAMDIR = $(patsubst %/pam_permit.so,%,$(firstword $(wildcard $(PAM_PLACES:=/pam_permit.so))))
PAMDIR ?= $(if $(IS_SYSTEM),$(or $(SYSTEM_PAMDIR),$(error Set PAMDIR to the directory of PAM's \
              modules)),$(PREFIX)/lib/security)
SYSTEM_DATADIR = $(if $(IS_SYSTEM),/usr/share,$(DATADIR))
PROFILEDIR ?= $(SYSTEM_DATADIR)/pam-configs
FIRST_POLICY ?= $(if $(IS_SYSTEM),/etc/lithium/policy.d)
STATEDIR ?= $(if $(IS_SYSTEM),/var/lib/lithium)
UNITDIR ?= $(PREFIX)/lib/systemd/system
VIMDIR ?= $(SYSTEM_DATADIR)/vim/vimfiles
ROLESDIR ?= $(SYSTEM_DATADIR)/ansible/roles

MAN_PAGES = $(patsubst docs/man/%.scd,$(BUILD)/man/%,$(wildcard docs/man/*.scd))
UNITS = $(patsubst dist/%,$(BUILD)/%,$(wildcard dist/systemd/*))
PARTS = common command pam guard

# Each part's files, as $(call $(1),MODE,DIRECTORY,FILES), for `put` and for `take` alike.
define common_files
$(call $(1),644,$(MANDIR)/man5,$(BUILD)/man/lithium-policy.5)
$(call $(1),644,$(DATADIR)/lithium,dist/first.li)
$(call $(1),644,$(DATADIR)/lithium/policies,$(shell find policies -maxdepth 1 -type f))
$(call $(1),644,$(DOCDIR),$(wildcard *.md))
$(call $(1),644,$(DOCDIR)/docs,$(wildcard docs/*.md docs/*.png))
$(foreach kind,$(notdir $(wildcard dist/vim/*)),
$(call $(1),644,$(VIMDIR)/$(kind),$(wildcard dist/vim/$(kind)/*)))
$(foreach folder,$(wildcard dist/ansible/roles/lithium/*),
$(call $(1),644,$(ROLESDIR)/lithium/$(notdir $(folder)),$(wildcard $(folder)/*.yml)))
endef

define command_files
$(call $(1),755,$(BINDIR),$(BUILD)/lithium)
$(call $(1),644,$(MANDIR)/man1,$(BUILD)/man/lithium.1)
$(call $(1),644,$(DATADIR)/bash-completion/completions,dist/lithium.bash)
$(call $(1),644,$(UNITDIR),$(UNITS))
endef

define pam_files
$(call $(1),644,$(PAMDIR),$(BUILD)/pam_lithium.so)
$(call $(1),644,$(MANDIR)/man8,$(BUILD)/man/pam_lithium.8)
$(call $(1),644,$(PROFILEDIR),$(wildcard dist/pam-configs/*))
endef

define guard_files
$(call $(1),755,$(BINDIR),$(BUILD)/lithium-guard)
$(call $(1),644,$(MANDIR)/man8,$(BUILD)/man/lithium-guard.8)
$(call $(1),644,$(DOCDIR)/examples,$(wildcard dist/examples/*))
endef

# A file is renamed into place, so that no login ever loads half a module.
define put
@umask 022 && mkdir -p '$(DESTDIR)$(2)'$(foreach file,$(3),
install -m $(1) $(file) '$(DESTDIR)$(2)/.$(notdir $(file)).new'
@mv '$(DESTDIR)$(2)/.$(notdir $(file)).new' '$(DESTDIR)$(2)/$(notdir $(file))')
endef
take = $(RM) $(foreach file,$(3),'$(DESTDIR)$(2)/$(notdir $(file))')

put_first_policy = [ -e '$(DESTDIR)$(FIRST_POLICY)' ] || \
                   install -D -m 644 dist/first.li '$(DESTDIR)$(FIRST_POLICY)/first.li'

.PHONY: $(UNITS) man install uninstall deb $(PARTS:%=install-%)

man: $(MAN_PAGES)

$(BUILD)/man/%: docs/man/%.scd
	@mkdir -p $(@D)
	scdoc < $< > $@

# Made afresh each time, since BINDIR may have changed.
$(UNITS): $(BUILD)/%: dist/%
	@mkdir -p $(@D)
	@$(RM) $@ && sed 's|/usr/bin/lithium|$(BINDIR)/lithium|' $< > $@

install: $(PARTS:%=install-%)
install-common: $(BUILD)/man/lithium-policy.5
install-command: $(BUILD)/lithium $(BUILD)/man/lithium.1 $(UNITS)
install-pam: $(BUILD)/pam_lithium.so $(BUILD)/man/pam_lithium.8
install-guard: $(BUILD)/lithium-guard $(BUILD)/man/lithium-guard.8

$(PARTS:%=install-%): install-%:
	$(call $*_files,put)
	$(if $(and $(filter common,$*),$(FIRST_POLICY)),$(put_first_policy))
	$(if $(and $(filter common,$*),$(STATEDIR)),umask 022 && mkdir -p '$(DESTDIR)$(STATEDIR)')
	$(if $(and $(filter pam,$*),$(IS_SYSTEM),$(if $(DESTDIR),,here)),dist/mend-stack)

uninstall:
	@dist/refuse-if-in-use '$(DESTDIR)' '$(if $(IS_SYSTEM),,$(PAMDIR)/)pam_lithium.so'
	$(call pam_files,take)
	$(call guard_files,take)
	$(call command_files,take)
	$(call common_files,take)
	@for folder in '$(DESTDIR)$(DATADIR)/lithium' '$(DESTDIR)$(DOCDIR)' \
	    '$(DESTDIR)$(ROLESDIR)/lithium'; do \
	    [ ! -d "$$folder" ] || find "$$folder" -depth -type d -empty -delete; done

# Built from a copy, since dpkg-buildpackage cleans the tree and writes beside it.
deb:
	@packages/install build deb
	@mkdir -p $(BUILD)/deb
	@set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	mkdir "$$scratch/lithium"; cp -R $(filter-out build,$(wildcard *)) "$$scratch/lithium"; \
	(cd "$$scratch/lithium" && env -u MAKEFLAGS -u BUILD -u MAKELEVEL dpkg-buildpackage -b --no-sign); \
	$(RM) $(BUILD)/deb/*; cp "$$scratch"/*.deb "$$scratch"/*.changes "$$scratch"/*.buildinfo $(BUILD)/deb
	@ls $(BUILD)/deb/*.deb
