# shellcheck shell=bash disable=SC2034
# What the scripts share: finding or installing packages, building, and starting ranks.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${BURAN_BUILD:-$root/build}

# Debian's python3-* packages install into /usr/bin/python3, which may not be first on the path.
python=${PYTHON:-$([ -x /usr/bin/python3 ] && echo /usr/bin/python3 || echo python3)}

build_packages=(gcc make cmake pkg-config libopenmpi-dev openmpi-bin libhdf5-openmpi-dev
    libyaml-dev libmuparser-dev libfftw3-dev)

die() {
    printf '%s: %s\n' "$(basename "$0")" "$1" >&2
    exit "${2:-2}"
}

on_path() {
    command -v "$1" >/dev/null 2>&1
}

has_module() {
    "$python" -c 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))' \
        "$1" 2>/dev/null
}

# Whether what a Debian package provides is here, from that package or from anywhere else.
provided() {
    case $1 in
    gcc) on_path "${CC:-cc}" && echo '#include <stdio.h>' | "${CC:-cc}" -E - >/dev/null 2>&1 ;;
    libopenmpi-dev) on_path mpicc && echo '#include <mpi.h>' | mpicc -E -x c - >/dev/null 2>&1 ;;
    openmpi-bin) on_path mpirun ;;
    libhdf5-openmpi-dev) on_path h5pcc || [ -n "${HDF5_ROOT:-}" ] ;;
    mpich) on_path mpiexec.mpich ;;
    libmpich-dev) echo '#include <mpi.h>' | mpicc.mpich -E -x c - >/dev/null 2>&1 ;;
    libhdf5-mpich-dev) on_path h5pcc.mpich ;;
    dpkg-dev) on_path dpkg-shlibdeps ;;
    qemu-user) on_path qemu-x86_64 ;;
    libyaml-dev) pkg-config --exists yaml-0.1 2>/dev/null ;;
    libmuparser-dev) pkg-config --exists muparser 2>/dev/null ;;
    libfftw3-dev) pkg-config --exists fftw3 2>/dev/null ;;
    libcmocka-dev) pkg-config --exists cmocka 2>/dev/null ;;
    libomp-dev) echo '#include <omp.h>' | clang -fopenmp -E -x c - >/dev/null 2>&1 ;;
    libclang-rt-dev) compgen -G "$(clang -print-resource-dir 2>&1)/lib/*/*fuzzer*.a" >/dev/null ;;
    llvm) on_path llvm-symbolizer ;;
    chromium) on_path "${CHROMIUM:-chromium}" ;;
    slurm-client) on_path sbatch ;;
    iproute2) on_path ip && on_path ss ;;
    python3-pytest-xdist) has_module xdist ;;
    python3-*) has_module "${1#python3-}" ;;
    flake8 | mypy) has_module "$1" ;;
    *) on_path "$1" ;;
    esac
}

# Prints the words that run a command as root, or fails if there is no way to.
root_prefix() {
    if [ "$(id -u)" -eq 0 ]; then
        echo env
    elif on_path sudo && { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }; then
        echo sudo env
    else
        return 1
    fi
}

# Installs those of the named Debian packages that are missing, or names them and exits.
require() {
    local package prefix apt missing=()
    for package in "$@"; do
        provided "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    # The C library's headers are only recommended by the compiler.
    [[ " ${missing[*]} " != *" gcc "* ]] || missing+=(libc6-dev)

    on_path apt-get ||
        die "missing, by their Debian names: ${missing[*]}; install them or load their modules"
    prefix=$(root_prefix) ||
        die "missing: ${missing[*]}; have an administrator run: apt-get install ${missing[*]}"
    echo "Installing ${missing[*]}"
    read -ra apt <<<"$prefix DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300"
    # One unreachable source fails the update, though the others may have all that is needed.
    "${apt[@]}" update || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null ||
        die "could not install ${missing[*]}; install them by hand, then run this again"
}

# The cores that this process may use, whatever OMP_NUM_THREADS says.
cores() {
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
    local folder=$1 log
    shift
    # A build folder that was moved or copied with the tree cannot be used again.
    if [ -f "$folder/CMakeCache.txt" ] &&
        ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$folder/CMakeCache.txt"; then
        rm "$folder/CMakeCache.txt"
    fi
    log=$(cmake -S "$root" -B "$folder" "$@" 2>&1) || die "CMake failed:"$'\n'"$log"
}

# compile FOLDER [TARGET]
compile() {
    local log
    echo "Building in $1"
    log=$(cmake --build "$1" --parallel "$(cores)" --target "${2:-all}" 2>&1) ||
        die "the build failed:"$'\n'"$log"
}

# exec_on_ranks COUNT COMMAND...: on this machine, as any user, with threads free to use every core.
exec_on_ranks() {
    if (($1 > 1)); then
        OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
            OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none \
            exec mpirun -n "$@"
    else
        exec "${@:2}"
    fi
}

on_ranks() (exec_on_ranks "$@")
