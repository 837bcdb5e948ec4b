site_name: fitkit
site_description: From a file of physical-chemistry measurements to parameters with publishable uncertainty
strict: true
# With links to files and not to folders, the built site can be read without a server. Only its search needs one.
use_directory_urls: false
exclude_docs: |
  /*.py
  __pycache__/
hooks:
  - docs/site_hooks.py
extra_css:
  - site.css

theme:
  name: material
  # The reader's own fonts are used, so that no page needs the network.
  font: false
  icon:
    logo: material/chart-bell-curve-cumulative
  palette:
    primary: custom
    accent: custom
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      # These are the anchors that GitHub gives the same headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Start:
      - Overview: index.md
      - A first fit in five minutes: tutorials/first-fit.md
      - app.md
  - Tutorials:
      - Electrolytes: tutorials/electrolytes.md
      - Gases: tutorials/gases.md
      - Adsorption: tutorials/adsorption.md
      - The double layer: tutorials/double-layer.md
      - notebooks.md
  - Guides by field:
      - Activity coefficients: activity.md
      - Ionic diameters: electrolytes.md
      - Gases and liquids: gases.md
      - Isotherms: adsorption.md
      - Simulation: simulation.md
      - Capacity: capacity.md
      - Adsorbed ions: electrodes.md
  - Guides for any fit:
      - results.md
      - quote.md
      - uncertainty.md
      - own-models.md
      - batches.md
      - python.md
  - Reference:
      - commands.md
      - data.md
      - models.md
      - api.md
      - errors.md
      - methods.md
      - repository/datasets/CREDITS.md
  - Appendix:
      - papers.md
  - Developing:
      - developing.md
