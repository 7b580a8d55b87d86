//! Closed-form models, estimators, and the comparison of one with the other.
