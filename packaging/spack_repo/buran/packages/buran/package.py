"""Builds the last commit of the clone that holds this file. It needs Spack 1.0 or later."""

from pathlib import Path

from spack.package import depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage

CLONE = Path(__file__).resolve().parents[5]


class Buran(CMakePackage):  # type: ignore[misc]
    """Heat, scalars and incompressible flow on structured grids, with MPI and OpenMP."""

    git = CLONE.as_uri()

    version("main", branch="main")

    variant("fftw", default=True, description="Transform any length, with FFTW (under the GPL)")
    variant("python", default=False, description="For buran-plot and buran-scale")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("hdf5@1.10.2: +mpi")
    depends_on("libyaml")
    depends_on("muparser@2.3:")
    depends_on("fftw@3 precision=double", when="+fftw")
    for needed in ("python", "py-h5py", "py-matplotlib", "py-numpy", "py-pyyaml"):
        depends_on(needed, type="run", when="+python")

    def cmake_args(self) -> "list[str]":
        return [
            # Spack's compiler wrappers tune for the target of the spec.
            self.define("BURAN_NATIVE", False),
            self.define("BURAN_TESTS", False),
            self.define_from_variant("BURAN_FFTW", "fftw"),
            self.define("MPI_C_COMPILER", self.spec["mpi"].mpicc),
            self.define("HDF5_ROOT", self.spec["hdf5"].prefix),
        ]
