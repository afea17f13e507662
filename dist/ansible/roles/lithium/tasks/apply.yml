---
# Takes the policy's folder to the host, where `lithium apply` judges it.

- name: Copy the policy with its includes and lists
  ansible.builtin.copy:
    src: "{{ lithium_policy }}/"
    dest: "{{ lithium_scratch.path }}/policy/"
    local_follow: true
    mode: "0644"
  check_mode: false
  changed_when: false

# Where hosts go together, one's refusal must come before another's change.
- name: Review the policy
  ansible.builtin.command:
    argv: >-
      {{ ['lithium', 'apply', '--json', '--dry-run'] + lithium_apply_options
         + ['--'] + lithium_policy_files }}
    chdir: "{{ lithium_scratch.path }}/policy"
  register: lithium_review
  check_mode: false
  changed_when: >-
    ansible_check_mode and lithium_review.rc == 0
    and (lithium_review.stdout | from_json).changed
  when: ansible_check_mode or ansible_play_batch | length > 1

- name: Require the consent of every host
  ansible.builtin.fail:
    msg: Another host has refused the policy, or failed before it could try.
  when:
    - lithium_review is not skipped
    - >-
      ansible_play_batch | map('extract', hostvars)
      | selectattr('lithium_review.rc', 'defined')
      | selectattr('lithium_review.rc', 'eq', 0)
      | list | length < ansible_play_batch | length
    - not ansible_check_mode

- name: Install the policy
  ansible.builtin.command:
    argv: >-
      {{ ['lithium', 'apply', '--json'] + lithium_apply_options
         + ['--'] + lithium_policy_files }}
    chdir: "{{ lithium_scratch.path }}/policy"
  register: lithium_apply
  changed_when: >-
    lithium_apply.rc == 0 and (lithium_apply.stdout | from_json).changed
  when: not ansible_check_mode
