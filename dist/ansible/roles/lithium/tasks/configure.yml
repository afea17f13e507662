---
# Applies the policy, sets the mode and runs doctor.

- name: Read the mode
  ansible.builtin.command: lithium mode
  register: lithium_mode_before
  check_mode: false
  changed_when: false
  when: lithium_wanted_mode != 'keep'

# First, so that a policy that is meant for a trial is never enforced.
- name: Relax the mode
  ansible.builtin.import_tasks: mode.yml
  vars:
    lithium_is_time: >-
      {{ lithium_wanted_mode != 'enforcing'
         and lithium_mode_before.stdout_lines[0] != 'off' }}

- name: Apply the policy
  ansible.builtin.import_tasks: apply.yml
  when: lithium_policy != ''

- name: Tighten the mode
  ansible.builtin.import_tasks: mode.yml
  vars:
    lithium_is_time: >-
      {{ lithium_wanted_mode == 'enforcing'
         or lithium_mode_before.stdout_lines[0] == 'off' }}

# In check mode it would judge a state that the play is about to replace.
- name: Run doctor
  ansible.builtin.command: lithium doctor --json
  register: lithium_doctor
  check_mode: false
  changed_when: false
  failed_when: >-
    not lithium_doctor.stdout
    or (lithium_doctor.stdout | from_json).findings
       | rejectattr('code', 'in', lithium_ignored_findings) | list | length > 0
  when: >-
    not ansible_check_mode
    or not (lithium_install is changed or lithium_review is changed
            or (lithium_wanted_mode != 'keep' and
                lithium_wanted_mode != lithium_mode_before.stdout_lines[0]))
