//! How long each method may work before the next one gets its turn.
//!
//! The numbers are tuned on the benchmark. They change how soon an answer comes and which
//! counterexample is found, but never a verdict. All lengths are in steps.

pub(crate) struct Schedule {
    /// The length of a turn in the first round.
    first_turn: u64,
    /// Each round's turns are so many times as long as the last's. Because they grow geometrically,
    /// the methods together cost only a constant factor more than the best one alone.
    growth: u64,
    /// A layer that only helps to find a counterexample gets one step for so many of a required one.
    pub(crate) optional_layer_divisor: u64,

    /// Diagrams that take more steps than this for each node of the formulas are taken to grow exponentially.
    pub(crate) build_steps_per_node: u64,
    /// Building the diagrams may always take a turn divided by this.
    shortest_build_divisor: u64,
    /// Three methods need the diagrams, so the first try at building them may take so many turns.
    first_build_turns: u64,
    /// A later try, or one on an optional layer, may take so many turns.
    later_build_turns: u64,

    /// In the first round, learning gets so many steps for each one that the other methods took.
    first_learning_share: u64,
    /// Later it gets more, since diagrams that outgrow the processor's cache take longer for each step.
    later_learning_share: u64,

    /// A diagram can have a node for each pair of a port and an operand. If there are more pairs than
    /// this, learning gets a head start.
    pub(crate) large_question: u64,
    /// The head start has so many steps for each operand in a Boolean algebra, where learning mostly wins.
    pub(crate) boolean_head_start: u64,
    /// The head start has so many steps for each operand and layer in the other algebras.
    pub(crate) wider_head_start: u64,
    /// One direction of an equation often fails at once while the other is hard, so both first get a
    /// short try, which is the head start divided by this.
    pub(crate) short_try_divisor: u64,

    /// In a search for premises, assumptions get so many steps for each one of the other methods, which
    /// start afresh with every question.
    pub(crate) assuming_share: u64,

    /// Learning looks for symmetry once it has taken so many steps on a question.
    least_symmetry_delay: u64,
    /// On a large question it waits for so many steps for each operand. Seeing that there is no symmetry
    /// takes about three.
    symmetry_delay_per_operand: u64,
    /// A look for symmetry gets one step for so many that learning has taken.
    look_divisor: u64,

    /// For a value, direct evaluation nearly always wins, so it gets so many turns in each round.
    pub(crate) direct_value_turns: u64,
    /// For a value, learning gets so many turns in each round.
    pub(crate) learning_value_turns: u64,
}

pub(crate) const SCHEDULE: Schedule = Schedule {
    first_turn: 150_000,
    growth: 4,
    optional_layer_divisor: 8,
    build_steps_per_node: 64,
    shortest_build_divisor: 4,
    first_build_turns: 8,
    later_build_turns: 2,
    first_learning_share: 1,
    later_learning_share: 8,
    large_question: 200_000,
    boolean_head_start: 256,
    wider_head_start: 64,
    short_try_divisor: 8,
    assuming_share: 8,
    least_symmetry_delay: 300_000,
    symmetry_delay_per_operand: 16,
    look_divisor: 2,
    direct_value_turns: 16,
    learning_value_turns: 8,
};

impl Schedule {
    /// The length of a turn in each round.
    pub(crate) fn turns(&self) -> impl Iterator<Item = u64> {
        let longer = |turn: &u64| Some(turn.saturating_mul(self.growth));
        std::iter::successors(Some(self.first_turn), longer)
    }

    /// The steps for building diagrams, which need `linear` steps at most unless they grow exponentially.
    pub(crate) fn build(&self, turn: u64, linear: u64, is_first_try: bool) -> u64 {
        let turns = match is_first_try {
            true => self.first_build_turns,
            false => self.later_build_turns,
        };
        let shortest = turn / self.shortest_build_divisor;
        linear.clamp(shortest, turn.saturating_mul(turns))
    }

    /// The steps after which learning first looks for symmetry in a question with so many operands.
    pub(crate) fn symmetry_delay(&self, operands: usize) -> u64 {
        (operands as u64 * self.symmetry_delay_per_operand).max(self.least_symmetry_delay)
    }

    /// The steps for a look for symmetry after learning has `spent` some, and the time for the next look
    /// if they do not suffice.
    pub(crate) fn symmetry_look(&self, spent: u64) -> (u64, u64) {
        let steps = (spent / self.look_divisor).max(self.least_symmetry_delay);
        let next = spent
            .max(self.least_symmetry_delay)
            .saturating_mul(self.growth);
        (steps, next)
    }

    /// The steps that learning gets for each one that the other methods took in a round.
    pub(crate) fn learning_share(&self, round: usize) -> u64 {
        match round {
            0 => self.first_learning_share,
            _ => self.later_learning_share,
        }
    }
}
