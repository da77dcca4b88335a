"""What pyproject.toml cannot say: the C extension, and migrations/ installed inside the package."""

from glob import glob

from setuptools import Extension, find_packages, setup

setup(
    packages=[*find_packages(include=["hufindex*"]), "hufindex.migrations", "hufindex.migrations.versions"],
    package_dir={"hufindex": "hufindex", "hufindex.migrations": "migrations"},
    package_data={"": ["py.typed", "*.pyi", "*.mako", "static/*"]},
    include_package_data=False,
    ext_modules=[
        Extension(
            "hufindex.codec._native",
            sources=sorted(glob("hufindex/codec/native/*.c") + glob("hufindex/codec/binding/*.c")),
            depends=sorted(glob("hufindex/codec/*/*.h")),
            include_dirs=["hufindex/codec/native"],
            define_macros=[("Py_LIMITED_API", "0x030B0000")],
            extra_compile_args=["-std=c11", "-O2", "-fvisibility=hidden"],
            py_limited_api=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
