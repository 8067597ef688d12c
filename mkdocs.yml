# `make docs` builds the site. tools/site/hooks.py gathers its pages and its navigation.
site_name: lars
site_description: Least Angle Regression for Python
site_dir: build/site
use_directory_urls: false  # So that it can be read from the disk. Only search needs a server.
strict: true
hooks: [tools/site/hooks.py]
extra_css: [tools/site/tables.css]
watch: [README.md, CONTRIBUTING.md, vignettes]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # Nothing is fetched from elsewhere.
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [tools/site/docstring_links.py]
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
            filters: ["!^_", "!^made$"]  # InferenceTable.made is for the package's own use.
            inherited_members: [get_metadata_routing]
            members_order: source
            heading_level: 1
            show_root_heading: true
            show_bases: false
            show_source: false
            separate_signature: true
            line_length: 80
