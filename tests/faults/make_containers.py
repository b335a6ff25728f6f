"""Makes some of these files from clean.csv, with LibreOffice, pandas, h5py, netCDF4 and SciPy."""

import gzip
import subprocess
import tempfile
import zipfile
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pandas as pd
import scipy.io

HERE = Path(__file__).parent
log = pd.read_csv(HERE / "clean.csv")
signals = log[["u", "y"]]

with tempfile.TemporaryDirectory() as folder:
    log.to_csv(source := Path(folder) / "calc.csv", index=False)
    for kind in ("xlsx", "ods"):
        command = ["soffice", "--headless", "--convert-to", kind, "--outdir", HERE, source]
        subprocess.run(command, check=True)

signals.set_axis(0.5 * log.t.to_numpy()).to_parquet(HERE / "float-index.parquet")
minutes = pd.period_range("2024-03-05", periods=len(log), freq="min")
signals.set_axis(minutes).to_parquet(HERE / "period-index.parquet")

with h5py.File(HERE / "odd-variables.h5", "w", userblock_size=8192) as file:
    for name in log:
        file[name] = log[name]
    file["nothing"] = h5py.Empty("f8")
    layout = h5py.VirtualLayout((len(log),), "f8")
    layout[:] = h5py.VirtualSource("absent.h5", "x", (len(log),))
    file.create_virtual_dataset("elsewhere", layout)

with netCDF4.Dataset(HERE / "masked.nc", "w") as file:
    file.createDimension("time", len(log))
    file.createDimension("spare", 3)
    file.createVariable("time", "f8", "time").units = "minutes since 2024-03-05"
    file["time"][:] = log.t
    file.createVariable("u", "f8", "time")[:] = log.u
    file.createVariable("y", "f4", "time")[:] = np.ma.masked_where(log.t % 100 == 50, log.y)

stamps = pd.date_range("2024-03-05", periods=len(log), freq="s").astype(str).to_numpy(object)
scipy.io.savemat(HERE / "cells.mat", {"time": stamps, "u": log.u.to_numpy(object), "y": log.y})
scipy.io.savemat(HERE / "two-scalars.mat", {"dT": 12.0, "Ts": 0.5, "u": log.u, "y": log.y})

text = (HERE / "clean.csv").read_bytes()
(HERE / "padded.csv.gz").write_bytes(gzip.compress(text, mtime=0) + bytes(512))
with zipfile.ZipFile(HERE / "bzip2.zip", "w", zipfile.ZIP_BZIP2) as archive:
    archive.writestr("clean.csv", text)

END = "***End_of_Header***\n"
segments = [
    f"Channels\t2\nX0\t{first}\t{first}\nDelta_X\t1\t1\n{END}X_Value\tu\ty\n"
    + log[first : first + 200].to_csv(sep="\t", header=False, index=False)
    for first in (0, 200)
]
(HERE / "segments.lvm").write_text(f"LabVIEW Measurement\nSeparator\tTab\n{END}{''.join(segments)}")
