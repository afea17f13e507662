---
# What each of these means is in ../meta/argument_specs.yml.
lithium_debs: []
lithium_packages: []
lithium_policy: ""
lithium_policy_files: ["."]
lithium_apply_options: []
lithium_mode: keep
lithium_ignored_findings: []
