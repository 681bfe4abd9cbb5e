"""Reading a very large feed: Chicago's trips, repeated under new IDs."""

import zipfile

from benchmarks.tools import DATA, WORK, config_file, duration, snakemake, table, usage


def _repeated(copies: int) -> tuple[str, int]:
    path = WORK / f"feed{copies}.zip"
    rows = 0
    WORK.mkdir(parents=True, exist_ok=True)
    with (
        zipfile.ZipFile(DATA / "chicago/cta_gtfs.zip") as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            header, *lines = source.read(name).splitlines()
            with target.open(name, "w") as file:
                file.write(header + b"\n")
                if name == "stop_times.txt":  # trip_id comes first
                    rows = copies * len(lines)
                    parts = (b"%d-" % n + (b"\n%d-" % n).join(lines) for n in range(copies))
                elif name == "trips.txt":
                    column = header.split(b",").index(b"trip_id")
                    cells = [x.split(b",") for x in lines]
                    parts = (
                        b"\n".join(
                            b",".join([*c[:column], b"%d-" % n + c[column], *c[column + 1 :]])
                            for c in cells
                        )
                        for n in range(copies)
                    )
                else:
                    parts = (part for part in [b"\n".join(lines)])
                file.writelines(part + b"\n" for part in parts)
    return str(path), rows


def measure() -> str:
    rows = []
    for copies in (1, 11):
        (path, count) = _repeated(copies)
        name = f"feed{copies}"
        unused = dict.fromkeys(("communities", "facilities"), path)
        config = config_file({"name": name, "gtfs": path, "service": {"trips": "pooled"}, **unused})
        snakemake(f"results/{name}/stages/timetable", configs=[config])
        seconds, megabytes = usage(name, "timetable")
        rows.append([f"{count:,}", duration(seconds), f"{megabytes:,.0f} MB"])
    return table("Stop times, all of them counted|Time|Peak memory", rows)
