//! The scripts against our own verdicts. A wrong translation would be a wrong ✓.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use fpcl_ide::{Analysis, Cancel, Status};

use super::grammar::{HEADER, Rules, Writer, all_rules};
use crate::fixture::{checked, current, errors, open, settings};
use crate::random;

/// Z3 counts its work in these units, so a test gives the same result on any machine.
const WORK: u32 = 400_000;

#[derive(Debug, PartialEq)]
enum Answer {
    Proved,
    /// The script is exact, and has a model.
    Refuted,
    Open,
}

/// What Z3 says of the script for the last assertion of a file.
fn answer(analysis: &Analysis) -> Answer {
    let end = analysis.text().len_bytes();
    let script = analysis.script(end - 1..end, &Cancel::new()).unwrap();
    let mut command = Command::new("z3");
    command.args(["-in", "-T:60", &format!("rlimit={WORK}")]);
    let mut z3 = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
    z3.stdin
        .take()
        .unwrap()
        .write_all(script.as_bytes())
        .unwrap();
    let reply = String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap();
    match reply.trim() {
        "unsat" => Answer::Proved,
        "sat"
            if script
                .lines()
                .next()
                .unwrap()
                .ends_with("`sat` refutes it.") =>
        {
            Answer::Refuted
        }
        "sat" | "unknown" | "timeout" => Answer::Open,
        _ => panic!("{reply}\n{script}"),
    }
}

fn unchecked(text: &str) -> Analysis {
    current(&open(text, settings()))
}

/// Claims that are true about half of the time, since only a close call shows a wrong translation.
fn claim(rng: &mut Rng, writer: &mut Writer) -> String {
    let (one, other) = (writer.formula(rng.u32(1..3)), writer.formula(rng.u32(0..2)));
    let configuration = writer.configuration();
    let claim = match rng.u8(..8) {
        0 | 1 => format!("{configuration} <= {one}"),
        2 | 3 => format!("false >= ({configuration}) and {one}"),
        4 => format!("{one} and {other} == {one}"),
        5 => format!("{one} <= {other} or ~{one}"),
        6 => format!("{one} + {other} == {other} + {one}"),
        _ => format!("{other} <= {one}"),
    };
    format!("assert {claim} in {}", random::algebra(rng))
}

fn rounds(usual: u64) -> std::ops::Range<u64> {
    let times = std::env::var("FPCL_ROUNDS").map_or(1, |it| it.parse().unwrap());
    0..usual * times
}

#[test]
#[ignore = "needs Z3"]
fn at_one_size_a_script_agrees_with_the_verdict() {
    // For each way to pin the size, the rules that have been part of a proof, and of a refutation.
    let mut seen: [[Rules; 2]; 2] = Default::default();
    let (mut with_errors, mut answers) = (0, [[0; 3]; 2]);
    for seed in rounds(400) {
        let (mut rng, mut writer) = (Rng::with_seed(seed), Writer::new(!seed));
        let (claim, size) = (claim(&mut rng, &mut writer), rng.u8(1..4));
        let text = format!("{HEADER}{claim} for N in {size}..{size}");
        let own = checked(&text);
        let status = own.report().assertions[0].status;
        let problems = errors(&own);
        assert!(
            problems.iter().all(|it| it.starts_with("with N")),
            "{text}\n{problems:?}"
        );
        assert_eq!(status == Status::Unknown, !problems.is_empty(), "{text}");
        with_errors += problems.len();
        // The first is listed element by element. The second is translated as for all sizes.
        let pinned = [
            own,
            unchecked(&format!("{HEADER}{claim} for N in {size}.. if N <= {size}")),
        ];
        for (way, analysis) in pinned.iter().enumerate() {
            let answer = answer(analysis);
            let wrong = if status == Status::Holds {
                Answer::Refuted
            } else {
                Answer::Proved
            };
            assert_ne!(answer, wrong, "{}", analysis.text());
            let answer = answer as usize;
            answers[way][answer] += 1;
            seen[way]
                .get_mut(answer)
                .into_iter()
                .for_each(|it| it.extend(&writer.used));
        }
    }
    println!("proved, refuted and open: {answers:?}; {with_errors} with errors");
    assert!(with_errors >= 10);
    let missing = |rules: &Rules| Vec::from_iter(&all_rules() - rules);
    for rules in [&seen[0][0], &seen[0][1], &seen[1][0]] {
        assert_eq!(missing(rules), [""; 0]);
    }
    assert!(answers[1][1] >= 30, "{answers:?}");
}

#[test]
#[ignore = "needs Z3"]
fn what_is_proved_for_all_sizes_holds_at_the_first_few() {
    let mut proved = 0;
    for seed in rounds(200) {
        let (mut rng, mut writer) = (Rng::with_seed(seed + 1_000_000), Writer::new(seed));
        let (claim, first) = (claim(&mut rng, &mut writer), rng.u8(1..3));
        if answer(&unchecked(&format!("{HEADER}{claim} for N in {first}.."))) == Answer::Proved {
            let text = format!("{HEADER}{claim} for N in {first}..4");
            assert_eq!(
                checked(&text).report().assertions[0].status,
                Status::Holds,
                "{text}"
            );
            proved += 1;
        }
    }
    println!("{proved} proved");
    assert!(proved >= 30);
}

#[test]
#[ignore = "needs Z3"]
fn a_script_agrees_with_a_value() {
    let mut answers = [0; 3];
    for seed in rounds(200) {
        let (mut rng, mut writer) = (Rng::with_seed(seed), Writer::new(seed + 2_000_000));
        let degrees = [
            &["1", "0"][..],
            &["1", "0.7", "0.3", "0.5"],
            &["1", "u", "w"],
        ][rng.usize(..3)];
        let interaction = |rng: &mut Rng| {
            let (from, to, [a, b]) = (
                rng.u8(1..4),
                rng.u8(1..4),
                [(); 2].map(|()| rng.choice(degrees).unwrap()),
            );
            format!(
                "{{p[{from}], r[{to}]: {a}, q: {}}}",
                if rng.bool() { b } else { "0" }
            )
        };
        let interactions = Vec::from_iter((0..rng.u8(1..4)).map(|_| interaction(&mut rng)));
        let sign = rng.choice(["==", "!=", "<=", ">=", "<", ">"]).unwrap();
        let (formula, degree) = (writer.formula(rng.u32(1..3)), rng.choice(degrees).unwrap());
        let text = format!(
            "{HEADER}assert {formula} at {{ {} }} {sign} {degree}",
            interactions.join(", ")
        );
        let own = checked(&text);
        let wrong = match own.report().assertions[0].status {
            Status::Holds => Answer::Refuted,
            Status::Fails => Answer::Proved,
            Status::Unknown => continue,
        };
        let answer = answer(&own);
        assert_ne!(answer, wrong, "{text}");
        answers[answer as usize] += 1;
    }
    assert!(answers[0] >= 40 && answers[1] >= 40, "{answers:?}");
}

#[test]
#[ignore = "needs Z3"]
fn a_claim_that_first_fails_at_a_large_size_is_never_proved() {
    for first in [3, 40, 1000] {
        let before = first - 1;
        for claim in [
            format!("true <= atmost({before})[j in J] ~p[j]"),
            format!("&[j in J if j != {first}] p[j] <= p[N]"),
            format!("only(p[1]) <= when(size(J \\ {{1}}) < {before})"),
            format!("(+[j in J] only(p[j])) <= |[j in J if j % {first} > 0] p[j]"),
            format!(
                "(and[(a, b) in Steps] ~link(a, b)) <= not reaches(1, {first})[(a, b) in Steps] ~link(a, b)"
            ),
            format!(
                "(+[j in J] link(j, j % N + 1)) <= acyclic[a in J, b in J if a < b or a >= {first}] ~link(a, b)"
            ),
            format!("true <= or[Sub subset J] when(size(Sub) == N and N < {first})"),
            // These two have an error there.
            format!("q <= q | p[1 + 0 * (1 / (N - {first}))]"),
            format!("q <= q or +[j in N..{before}] q"),
        ] {
            let text = format!(
                "{}assert {claim} for N in 1..",
                HEADER.replace("N = 3", "N = 2")
            );
            assert_ne!(answer(&unchecked(&text)), Answer::Proved, "{claim}");
            if first == 3 {
                let status = |last| checked(&format!("{text}{last}")).report().assertions[0].status;
                assert!(
                    status(2) == Status::Holds && status(3) != Status::Holds,
                    "{claim}"
                );
            }
        }
    }
}

/// An error counts at each size at which the definition has it, even if no binding leads there.
#[test]
#[ignore = "needs Z3"]
fn an_error_in_what_the_claim_uses_leaves_no_proof() {
    for (statements, formula) in [
        ("let last = p[9 % N + N / 9 * N + 1]", "last"),
        ("let f(a) = p[a] & p[N / 9 * N + 1]", "f(1)"),
        ("let f(a) = +[j in 1..8 / N if j != a] q", "f(0)"),
        ("let f(a) = q\nlet g = f(1 / (N - 9))", "g"),
        ("let g = +[j in Late] q\nset Late = {1 / (N - 9)}", "g"),
        ("const Far = 1 / (N - 9)", "when(Far > 0)"),
        ("port far[1..1 / (N - 9)]", "only(q)"),
    ] {
        let text =
            format!("{HEADER}{statements}\nassert q <= q or or[j in 2..1] {formula} for N in 2..");
        assert_ne!(answer(&unchecked(&text)), Answer::Proved, "{statements}");
        assert_eq!(
            answer(&unchecked(&format!("{text} if N < 9"))),
            Answer::Proved,
            "{statements}"
        );
        assert!(
            errors(&checked(&format!("{text}9")))[0].starts_with("with N = 9"),
            "{statements}"
        );
    }
}

#[test]
#[ignore = "needs Z3"]
fn a_difference_is_proved_by_its_example() {
    for claim in [
        "p[1] | q != p[1] or q",
        "q & !q != false",
        "q | !q != true in four",
        "q | p[1] != true in boolean",
    ] {
        assert_eq!(
            answer(&checked(&format!("{HEADER}assert {claim}"))),
            Answer::Proved,
            "{claim}"
        );
    }
}
