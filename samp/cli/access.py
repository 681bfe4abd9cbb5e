"""`samp access`: who cannot get where today, and why."""

from argparse import Namespace

from samp.arguments import as_threads
from samp.config.study import first_study
from samp.outputs.access.findings import findings, in_brief
from samp.stages.access.diagnosing import access_folder, access_from_files


def access(options: Namespace) -> None:
    """Write the report on today's access, and print what it finds."""
    study = first_study([options.config])
    folder = access_folder(study)
    found = access_from_files(study, as_threads(options.threads))
    found.write(folder)
    today = found.today
    others = (in_brief(today, diagnosis) for diagnosis in today.diagnoses[1:])
    print(f"\n{study.name}, today:")
    for sentences in [*findings(today).values(), *others]:
        print(f"  - {sentences}")
    print(f"  {folder / 'report.html'}")
