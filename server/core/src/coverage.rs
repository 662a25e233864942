//! Lets a test see that its cases reach a rare step of the solver. Outside tests, nothing is recorded.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    /// Candidates were restricted to the greatest of their renamings.
    SetsOrdered,
    /// Points were restricted in the same way.
    PointsOrdered,
    /// A conclusion was skipped as the renaming of another.
    ConclusionSkipped,
    PathLemma,
    ReversedPathLemma,
    /// A lemma allowed for edges that leave the cut.
    PathLemmaWithExits,
    PathCircuit,
    /// The unlisted points of a share were restricted to the hull of its operand.
    ShareKeptInHull,
    /// A link got a variable of its own in a layer that is not crisp.
    LinkListedAmongDegrees,
    /// A port's rows were found without those of the other ports.
    PortReadAlone,
    /// Of the few rows that have the ports of an `only`, some were silent on the others and some were not.
    OnlyReadOffRows,
}

#[cfg(test)]
thread_local! {
    static REACHED: std::cell::RefCell<std::collections::BTreeSet<Mark>> = Default::default();
}

impl Mark {
    #[cfg_attr(not(test), expect(unused_variables))]
    pub(crate) fn note_if(self, is_reached: bool) {
        #[cfg(test)]
        REACHED.with_borrow_mut(|reached| reached.extend(is_reached.then_some(self)));
    }

    pub(crate) fn note(self) {
        self.note_if(true);
    }

    /// The marks that this thread has reached since the last call.
    #[cfg(test)]
    pub(crate) fn take() -> std::collections::BTreeSet<Self> {
        REACHED.take()
    }
}
