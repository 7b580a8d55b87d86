//! Square roots of covariance matrices, singular ones included.

use nalgebra::DMatrix;

/// Eigenvalues this small, relative to the largest, are rounding error around zero.
const ROUNDING: f64 = 1e-12;

/// The matrix is no covariance.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("the covariance is not positive semidefinite: it has the eigenvalue {0:e}")]
pub struct Indefinite(pub f64);

/// The symmetric S with S·S = `covariance`.
pub fn square_root(covariance: DMatrix<f64>) -> Result<DMatrix<f64>, Indefinite> {
    let mut eigen = covariance.symmetric_eigen();
    let noise = ROUNDING * eigen.eigenvalues.amax();
    if eigen.eigenvalues.min() < -noise {
        return Err(Indefinite(eigen.eigenvalues.min()));
    }
    eigen
        .eigenvalues
        .apply(|value| *value = if *value > noise { value.sqrt() } else { 0.0 });
    Ok(eigen.recompose())
}

/// A lower triangular L with L·Lᵀ = `covariance`. Unlike Cholesky's method, it allows singularity.
pub fn triangular_root(covariance: DMatrix<f64>) -> Result<DMatrix<f64>, Indefinite> {
    // S = QR gives SᵀS = RᵀR.
    Ok(square_root(covariance)?.qr().r().transpose())
}
