//! Algebras, formulas, values, verdicts and normal forms of fPCL.
