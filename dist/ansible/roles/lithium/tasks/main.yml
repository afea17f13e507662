---
# Brings a host to the wanted packages, policy and mode.

- name: Set up Lithium
  vars:
    lithium_wanted_mode: "{{ lithium_mode or 'off' }}"
  block:
    # Only root can write to /run, so a path with ".." finds nothing planted.
    - name: Make a scratch folder
      ansible.builtin.tempfile:
        state: directory
        path: /run
        prefix: lithium-role-
      register: lithium_scratch
      check_mode: false
      changed_when: false

    - name: Install
      ansible.builtin.import_tasks: install.yml

    - name: Configure
      ansible.builtin.import_tasks: configure.yml
      when: lithium_is_usable

    - name: Foresee what a lithium that is yet to be installed would do
      ansible.builtin.debug:
        msg: The policy and the mode cannot be checked until it is installed.
      changed_when: >-
        lithium_policy != '' or lithium_wanted_mode not in ['keep', 'off']
      when: not lithium_is_usable

  rescue:
    - name: Note the failure
      ansible.builtin.set_fact:
        lithium_failed_task: "{{ ansible_failed_task.name }}"

  always:
    - name: Remove the scratch folder
      ansible.builtin.file:
        path: "{{ lithium_scratch.path }}"
        state: absent
      check_mode: false
      changed_when: false
      when: lithium_scratch.path is defined

# Within a block that cleans up, any_errors_fatal does not stop other hosts.
- name: Stop the play
  ansible.builtin.fail:
    msg: "Stopped at the task: {{ lithium_failed_task }}"
  any_errors_fatal: true
  when: lithium_failed_task is defined
