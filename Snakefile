"""mesh → solve → tabulate → export. docs/calibrating.md lists the config's keys."""

import sys

from calibration.generate.fingerprint import source_digest
from calibration.generate.workflow import plan_or_exit

plan = plan_or_exit(config)
out = plan.config.folder
python = [sys.executable, "-P", "-m"]  # -P: no file in the working folder shadows a module
# Otherwise glibc hands back, and faults in again, the memory of every factorisation.
keep_heap = "MALLOC_TRIM_THRESHOLD_=1000000000 MALLOC_MMAP_THRESHOLD_=1000000000"

# Only `--sdm apptainer` uses this base system. Jobs always run the Python that runs Snakemake.
container: "docker://python:3.11"


rule all:
    input:
        out / "calibration.h5",
        out / "work" / plan.receipt,
        plan.csv_files,


rule mesh:
    output: directory(out / "work/meshes/{batch}")
    log: out / "logs/mesh/{batch}.log"
    params: python=python, spec=lambda w: plan.by_mesh[w.batch].mesh_spec, source=source_digest("mesh")
    message: "Meshing {wildcards.batch}"
    shell: "{params.python:q} calibration.generate.jobs.mesh {params.spec:q} {output:q} 2> {log:q}"


rule solve:
    input: lambda w: out / "work/meshes" / plan.by_solution[w.batch].mesh_name
    output: out / "work/solutions/{batch}.npz"
    log: out / "logs/solve/{batch}.log"
    params: env=keep_heap, python=python, spec=lambda w: plan.by_solution[w.batch].solve_spec, source=source_digest("solve")
    message: "Solving {wildcards.batch}"
    shell: "{params.env} {params.python:q} calibration.generate.jobs.solve {params.spec:q} {input:q} {output:q} 2> {log:q}"


rule tabulate:
    input: [out / f"work/solutions/{batch}.npz" for batch in plan.by_solution]
    output: out / "calibration.h5", out / "work" / plan.receipt
    log: out / "logs/tabulate.log"
    params: python=python, settings=lambda w: plan.settings, source=source_digest("tabulate")
    message: "Tabulating, and checking against finer solves"
    shell: "{params.python:q} calibration.generate.jobs.tabulate {params.settings:q} {output:q} {input:q} 2> {log:q}"


rule export:
    input: table=out / "calibration.h5", receipt=out / "work" / plan.receipt
    output: plan.csv_files
    log: out / "logs/export.log"
    params: python=python, folder=subpath(output[0], parent=True)
    message: "Exporting CSV"
    shell: "{params.python:q} calibration.generate.jobs.export {input.table:q} {params.folder:q} 2> {log:q}"
