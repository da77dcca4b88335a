"""What pyproject.toml cannot say: the C extension, the command, and migrations/ inside the package."""

import sys
from glob import glob

from setuptools import Extension, find_packages, setup

# A plain script starts faster than an entry point, but pip does not quote the interpreter's path in one.
fits_shebang = " " not in sys.executable and len(sys.executable) < 125

setup(
    scripts=["scripts/hufindex"] if fits_shebang else [],
    entry_points={"console_scripts": [] if fits_shebang else ["hufindex = hufindex.cli.launcher:main"]},
    packages=[*find_packages(include=["hufindex*"]), "hufindex.migrations", "hufindex.migrations.versions"],
    package_dir={"hufindex": "hufindex", "hufindex.migrations": "migrations"},
    package_data={"": ["py.typed", "*.pyi", "*.mako", "static/*"]},
    include_package_data=False,
    ext_modules=[
        Extension(
            "hufindex._native",
            sources=sorted(glob("hufindex/native/*/*.c")),
            depends=sorted(glob("hufindex/native/*/*.h")),
            include_dirs=["hufindex/native"],
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            extra_compile_args=["-std=c11", "-O3", "-fvisibility=hidden", "-pthread"],
            extra_link_args=["-pthread"],
            py_limited_api=True,
        )
    ],
    # Whatever Py_LIMITED_API says, a newer Python's headers give code that fails on an older one.
    options={"bdist_wheel": {"py_limited_api": f"cp3{sys.version_info.minor}"}},
)
