---
# Ansible checks the role's variables against this before it touches a host.
argument_specs:
  main:
    short_description: Install Lithium, apply a policy, set the mode, run doctor
    options:
      lithium_debs:
        description: Package files on the controller, to install or upgrade to.
        type: list
        elements: str
      lithium_packages:
        description: Or the names of packages in your own apt repository.
        type: list
        elements: str
      lithium_policy:
        description: >-
          A folder on the controller with the policy, its includes and its
          lists. Without one, the host's policy stays.
        type: str
      lithium_policy_files:
        description: What to apply, within that folder.
        type: list
        elements: str
      lithium_apply_options:
        description: More options for "lithium apply", such as --strict.
        type: list
        elements: str
      lithium_mode:
        description: How far logins obey the policy. YAML reads off as false.
        type: raw
        choices: [keep, "off", false, permissive, enforcing]
      lithium_ignored_findings:
        description: The codes of doctor's findings that do not stop the play.
        type: list
        elements: str
