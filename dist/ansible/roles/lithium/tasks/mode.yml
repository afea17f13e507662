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

    # The faults of a policy that is about to be replaced do not count.
    - name: Try the mode
      vars:
        lithium_is_replaced: "{{ lithium_review | default({}) is changed }}"
      ansible.builtin.command:
        argv: >-
          {{ ['lithium', 'mode', '--dry-run', lithium_wanted_mode]
             + (['--force'] if lithium_is_replaced else []) }}
      register: lithium_trial
      check_mode: false
      changed_when: false
      failed_when:
        - lithium_trial.rc != 0
        - >-
          not (lithium_is_replaced
               and 'could not load the policy' in lithium_trial.stderr)
      when: ansible_check_mode and lithium_install is not changed

    - name: Foresee the mode
      ansible.builtin.debug:
        msg: >-
          It would go from {{ lithium_mode_before.stdout_lines[0] }}
          to {{ lithium_wanted_mode }}.
      changed_when: true
      when: ansible_check_mode
