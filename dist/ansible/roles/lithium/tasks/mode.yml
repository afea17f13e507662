---
# Sets the mode, if it differs and lithium_is_time says so.

- name: Change the mode
  when:
    - lithium_wanted_mode != 'keep'
    - lithium_wanted_mode != lithium_mode_before.stdout_lines[0]
    - lithium_is_time
  block:
    - name: Set the mode
      ansible.builtin.command:
        argv: [lithium, mode, "{{ lithium_wanted_mode }}"]
      register: lithium_switch
      changed_when: lithium_switch.rc == 0
      when: not ansible_check_mode

    - name: Foresee the mode
      ansible.builtin.debug:
        msg: >-
          It would go from {{ lithium_mode_before.stdout_lines[0] }}
          to {{ lithium_wanted_mode }}.
      changed_when: true
      when: ansible_check_mode
