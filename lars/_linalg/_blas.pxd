# Pass-by-value wrappers of SciPy's BLAS and LAPACK. Matrices are column-major, with leading
# dimension `ld`; symmetric ones use their lower triangle.

from libc.string cimport memset
from scipy.linalg cimport cython_blas as blas
from scipy.linalg cimport cython_lapack as lapack

# setup.py writes this, since SciPy names the type of BLAS's sizes only from version 1.18.
include "blas_int.pxi"


cdef inline double dot(blas_int n, const double* x, const double* y) noexcept nogil:
    cdef blas_int one = 1
    return blas.ddot(&n, <double*>x, &one, <double*>y, &one)


cdef inline void swap(blas_int n, double* x, double* y) noexcept nogil:
    cdef blas_int one = 1
    blas.dswap(&n, x, &one, y, &one)


cdef inline void gemv(char trans, blas_int m, blas_int n, double alpha, const double* a,
                      blas_int ld, const double* x, blas_int stride, double* y) noexcept nogil:
    """y += alpha op(A) x"""
    cdef blas_int one = 1
    cdef double keep = 1
    blas.dgemv(&trans, &m, &n, &alpha, <double*>a, &ld, <double*>x, &stride, &keep, y, &one)


cdef inline void symv(blas_int n, double alpha, const double* a, blas_int ld, const double* x,
                      double* y) noexcept nogil:
    """y += alpha A x"""
    cdef blas_int one = 1
    cdef double keep = 1
    blas.dsymv(b"L", &n, &alpha, <double*>a, &ld, <double*>x, &one, &keep, y, &one)


cdef inline void symm(blas_int n, blas_int k, double alpha, const double* a, blas_int lda,
                      const double* b, double* c) noexcept nogil:
    """C += alpha B A, for B and C of k rows. OpenBLAS takes a quarter longer over A B."""
    cdef double keep = 1
    blas.dsymm(b"R", b"L", &k, &n, &alpha, <double*>a, &lda, <double*>b, &k, &keep, c, &k)


cdef inline void trsv(char trans, blas_int n, const double* r, blas_int ld,
                      double* x) noexcept nogil:
    """x = op(R)^-1 x, for an upper triangle R"""
    cdef blas_int one = 1
    blas.dtrsv(b"U", &trans, b"N", &n, <double*>r, &ld, x, &one)


cdef inline void trsm(blas_int n, blas_int k, const double* r, blas_int ldr, double* b,
                      blas_int ldb) noexcept nogil:
    """B = R^-1 B, for an upper triangle R and B of k columns"""
    cdef double one = 1
    blas.dtrsm(b"L", b"U", b"N", b"N", &n, &k, &one, <double*>r, &ldr, b, &ldb)


cdef inline void syrk(char trans, blas_int n, blas_int k, double alpha, const double* a,
                      blas_int lda, double* c, blas_int ldc) noexcept nogil:
    """C += alpha op(A) op(A)'"""
    cdef double keep = 1
    blas.dsyrk(b"L", &trans, &n, &k, &alpha, <double*>a, &lda, &keep, c, &ldc)


cdef inline void gemm(char trans_a, char trans_b, blas_int m, blas_int n, blas_int k,
                      const double* a, blas_int lda, const double* b, blas_int ldb, double* c,
                      blas_int ldc) noexcept nogil:
    """C += op(A) op(B)"""
    cdef double one = 1
    blas.dgemm(&trans_a, &trans_b, &m, &n, &k, &one, <double*>a, &lda, <double*>b, &ldb,
               &one, c, &ldc)


cdef inline void larf(blas_int m, blas_int n, double* a, blas_int ld, double* work) noexcept nogil:
    """Zero the first column of A below its top by a Householder reflection of all n columns."""
    cdef blas_int i, one = 1, others = n - 1
    cdef double tau, top = a[0]
    lapack.dlarfg(&m, &top, a + 1, &one, &tau)
    a[0] = 1
    lapack.dlarf(b"L", &m, &others, a, &one, &tau, a + ld, &ld, work)
    a[0] = top
    for i in range(1, m):
        a[i] = 0


cdef inline void geqrf(blas_int m, blas_int n, double* a, blas_int ld, blas_int panel,
                       double* work) noexcept nogil:
    """Zero A below its diagonal by reflections, for m <= n. `work` holds (panel + 1) n numbers."""
    cdef blas_int j, info, room = panel * n
    lapack.dgeqrf(&m, &n, a, &ld, work, work + m, &room, &info)
    for j in range(m - 1):
        memset(a + <Py_ssize_t>j * ld + j + 1, 0, (m - 1 - j) * sizeof(double))


cdef inline void tpqrt(blas_int m, blas_int n, blas_int others, double* r, double* b, blas_int ld,
                       double* work) noexcept nogil:
    """Zero the m rows of B under a triangle R of n columns, by reflections of the `others` too.

    `work` holds n (n + max(n, others)) numbers.
    """
    cdef blas_int j, info, none = 0
    cdef Py_ssize_t beside = <Py_ssize_t>n * ld
    lapack.dtpqrt(&m, &n, &none, &n, r, &ld, b, &ld, work, &n, work + n * n, &info)
    lapack.dtpmqrt(b"L", b"T", &m, &others, &n, &none, &n, b, &ld, work, &n, r + beside, &ld,
                   b + beside, &ld, work + n * n, &info)
    for j in range(n):
        memset(b + <Py_ssize_t>j * ld, 0, m * sizeof(double))


cdef inline void lartg(double* pair, double* rotation) noexcept nogil:
    """Zero the second of two numbers by a rotation, whose cosine and sine go in `rotation`."""
    cdef double length
    lapack.dlartg(pair, pair + 1, rotation, rotation + 1, &length)
    pair[0], pair[1] = length, 0
