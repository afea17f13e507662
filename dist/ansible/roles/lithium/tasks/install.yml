---
# Installs the packages, and sets lithium_is_usable.

- name: Copy the package files
  ansible.builtin.copy:
    src: "{{ item }}"
    dest: "{{ lithium_scratch.path }}/"
    mode: "0644"
  loop: "{{ lithium_debs }}"
  check_mode: false
  changed_when: false

# The apt module takes files one by one, and these must be upgraded together.
- name: Install the packages
  ansible.builtin.command:
    argv: >-
      {{ ['apt-get', 'install', '--yes', '--no-remove',
          '--option=DPkg::Lock::Timeout=120']
         + (['--simulate'] if ansible_check_mode else [])
         + lithium_debs | map('basename') | map('regex_replace', '^', './')
                        | list
         + lithium_packages }}
    chdir: "{{ lithium_scratch.path }}"
  environment:
    DEBIAN_FRONTEND: noninteractive
    LC_ALL: C
  register: lithium_install
  check_mode: false
  changed_when: >-
    lithium_install.stdout is search('(?m)^(Inst|Conf|Unpacking|Setting up) ')
  when: lithium_debs or lithium_packages

- name: Look for a lithium that can report changes
  ansible.builtin.command: lithium apply --help
  register: lithium_help
  check_mode: false
  changed_when: false
  failed_when: false

- name: Note whether there is one
  ansible.builtin.set_fact:
    lithium_is_usable: "{{ '--json' in lithium_help.stdout | default('') }}"

- name: Stop without one
  ansible.builtin.fail:
    msg: >-
      This host needs Lithium 0.3.0 or later. Install it, or set lithium_debs
      or lithium_packages.
  when:
    - not lithium_is_usable
    - not (ansible_check_mode and lithium_install is changed)
