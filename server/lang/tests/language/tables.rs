use fpcl_core::{Configuration, Degree};
use fpcl_lang::{Document, Encoding, Program, decode, limits};

use super::*;

const PORTS: &str = "set S = {auth, cart}\nport p, q, größe, ready, r[1..12], wire[1..2, S]\n";

/// The configuration as a literal after its labels, or the errors with the text that they mark.
fn read_with(ports: &str, table: &str) -> Result<String, String> {
    let program = valid(ports);
    match program.table(&Document::new(table)) {
        Ok(configuration) => Ok(shown(&program, &configuration)),
        Err(errors) => {
            let shown =
                |error: &Diagnostic| format!("{} «{}»", error.message, &table[error.range.clone()]);
            Err(errors.iter().map(shown).collect::<Vec<_>>().join("\n"))
        }
    }
}

fn read(table: &str) -> Result<String, String> {
    read_with(PORTS, table)
}

fn shown(program: &Program, configuration: &Configuration) -> String {
    let labels = (0..).map_while(|row| Some(format!("{}/", configuration.label(row)?)));
    let printer = program.printer(program.spelling());
    labels.collect::<String>() + &printer.configuration(configuration)
}

#[test]
fn every_way_to_save_a_table_gives_one_configuration() {
    let expected = "{ {p: 0.9, wire[1, auth]: 0.125}, {q, wire[1, auth]: 0.5} }";
    for table in [
        "p,q,\"wire[1, auth]\"\n0.9,,0.125\n0,1,0.5\n",
        "p,q,wire[1, auth]\n0.9,,0.125\n0,1,0.5",
        "p, q, \"wire[1,auth]\"\r\n0.9, , \"0.125\"\r\n0, 1, .5\r\n",
        "wire[1,auth],q,p\r0.125,0,0.9\r0.5,1.00,\r",
        "p;q;wire[1, auth]\n0,9;;0,125\n0;1;0,5\n",
        "p\tq\twire[1, auth]\n0,9\t\t0.125\n\t1\t0.5\n",
        "sep=|\np|q|wire[1, auth]\n0.9||0.125\n0|1|0.5\n",
        "\"sep=;\"\r\np;q;wire[1, auth]\r\n0.9;;0.125\r\n0;1;0.5\r\n",
        "p,q,wire[1, auth]\n\"0,9\",,\"0,125\"\n0,1,\"0,5\"\n",
        "p;q;wire[1, auth]\n90%;0%;12,5\u{A0}%\n;100 %;50.00%\n",
        "p,q,wire[1, auth]\n9e-1,0e9,1.25E-01\n-0.0,1.000E+00,+0.005e2\n",
        "\u{FEFF} P , Q ,Wire [ 1 , AUTH ]\n0.9,,0.125\n0,1,0.5\n",
        "Load test, March 2026\nSamples,2\n\np,q,wire[1, auth]\n0.9,,0.125\n0,1,0.5\n",
        "Degrees of p, q;;\n;;\np;q;wire[1, auth]\n\n0.9;;0.125\n ; ;\n0;1;0.5\n;;\n\n",
        ",,p,,q,wire[1, auth],\n,,0.9,,,0.125,\n,,0,,1,0.5,,\n",
    ] {
        assert_eq!(read(table).as_deref(), Ok(expected), "{table:?}");
    }
    assert_eq!(read("p\n0,5\n1\n").unwrap(), "{ {p: 0.5}, {p} }");
    assert_eq!(read("p,q\nu,w\n").unwrap(), "{ {p: u, q: w} }");
    assert_eq!(read("GRÖSSE\n1\n").unwrap(), "{ {größe} }");
    assert_eq!(read("gro\u{308}ße\n1\n").unwrap(), "{ {größe} }");
    assert_eq!(
        read_with("port u, w", "u,w\nw,u").unwrap(),
        "{ {u: w, w: u} }"
    );
    assert_eq!(read_with("port p, P", "P\n1").unwrap(), "{ {P} }");
}

#[test]
fn every_encoding_is_read() {
    for encoding in [
        Encoding::Utf8 { bom: true },
        Encoding::Utf16Le { bom: true },
        Encoding::Utf16Be { bom: false },
        Encoding::Windows1252,
    ] {
        let bytes = encoding.encode("Fall;Größe\r\nfrüh;0,5\r\n").unwrap();
        let text = decode(&bytes).unwrap().text;
        assert_eq!(read(&text).unwrap(), "früh/{ {größe: 0.5} }");
    }
}

#[test]
fn every_spelling_of_a_number_is_exact() {
    let (program, mut rng) = (valid("port p"), fastrand::Rng::with_seed(5));
    let (mut table, mut expected) = ("p\n".to_owned(), Vec::new());
    for _ in 0..500 {
        let length = rng.usize(2..=28);
        let digits: String = (0..length)
            .map(|_| if rng.bool() { '0' } else { rng.digit(10) })
            .collect();
        let cut = rng.usize(..=length);
        for cell in [
            format!("0,{digits}{}", "0".repeat(rng.usize(..50))),
            format!("{}.{}%", &digits[..2], &digits[2..]),
            format!("{}.{}E-{cut}", &digits[..cut], &digits[cut..]),
            format!("0.000{digits}e+3"),
        ] {
            table += &format!("{cell}\n");
            expected.push(format!("0.{digits}").parse::<Degree>().unwrap());
        }
    }
    let configuration = program.table(&Document::new(&table)).unwrap();
    let interactions = configuration.interactions().iter();
    let degrees: Vec<_> = interactions
        .map(|row| row.degree(fpcl_core::Port(0)))
        .collect();
    assert_eq!(degrees, expected);
}

#[test]
fn a_first_column_names_the_interactions() {
    for (header, [a, b, c], labels) in [
        ("scenario", ["login", "p", "3"], "login/p/3/"),
        ("Time (s)", ["0", "0.5", "1"], "0/0.5/1/"),
        ("t", ["0", "1.5", "3"], "0/1.5/3/"),
        ("when", ["09:00", "", "2026-03-01"], "09:00/2/2026-03-01/"),
        ("", ["0", "1", "2"], "0/1/2/"),
        ("Messung", ["1", "2", "3"], "1/2/3/"),
        ("epoch", ["1700", "1760", "1760"], "1700/1760/1760/"),
        (
            "name",
            ["\"a, b\"", "\"c\nd\"", "\"e\"\"\""],
            "a, b/c d/e\"/",
        ),
    ] {
        assert_eq!(
            read(&format!("{header},q\n{a},1\n{b},0.5\n{c},1\n")),
            Ok(format!("{labels}{{ {{q}}, {{q: 0.5}}, {{q}} }}"))
        );
    }
}

#[test]
fn a_misspelt_first_port_is_no_column_of_labels() {
    for header in ["redy", "o", "t", "r[13]", "r[1 2]", "r_1", "uptime", ""] {
        for [a, b] in [["0.9", "0.8"], ["0", "1"], ["90", "80"], ["5%", "n/a"]] {
            let error = read(&format!("{header},q\n{a},1\n{b},1\n")).unwrap_err();
            assert!(error.starts_with("row 1, column 1: "), "{error}");
        }
    }
    assert!(read("response_time,q\n0.9,1\n0.8,1").is_err());
}

#[test]
fn anything_else_is_an_error_at_its_place() {
    let tables = [
        "",
        "p,q\n",
        "p,qq\n1,1",
        "redy,q\n0.5,1",
        "pp;qq\n1;1",
        "label\nx",
        "p,q,P\n1,1,1",
        "p,uptime\n1,0.5",
        "name,p\n,[%]\na,0.75\nb,NaN\nc,#DIV/0!\nd,0.5\nTotal,1.25",
        "p,wire[1, auth\n1,1",
        "p,q\n80,1\n\n1,-0.5\n1,n/a\n1.5.1,1\n1e,1\n1,1e-29\n1e99999999999,1\n100.1%,1",
        "p,q\r\n1\r\n1,1,1\r\n0,5,0,5",
        "p,,q\n1,0.5,1",
        "p,q\n0.5,1\n1,u",
        "name,p\n\"a,0.5\nb,0.3\n\"c\",0.1",
        "p,q\n\"0.5\"3,1\n1,\"0.5",
        "0.5,0.5\n1,1",
        "0.5,0.5\np,q\n1,1",
        "pp,qq\n0.5,0.5\np,q\n1,1",
        "Title\np,qq\np,q\n1,1",
        "name,pp\np,0.5\nq,0.5",
        "p,q\n1,1\np,q\n1,1",
    ];
    let shown = tables.map(|table| format!("{table:?}\n{}\n", read(table).unwrap_err()));
    let ambiguous = read_with("port ab, AB", "Ab\n1").unwrap_err();
    insta::assert_snapshot!(shown.join("\n") + "\n" + &ambiguous);
}

#[test]
fn no_text_panics_or_gives_a_range_outside_it() {
    let pieces = [
        "p", "q", "wire[1", " auth]", ",", ",", ";", "\t", "\n", "\n", "\r", "\"", "0.5", "1", "%",
        "e", "ö", "sep=", " ", "\u{FEFF}", "name", "p,q\n",
    ];
    let (program, mut rng) = (valid(PORTS), fastrand::Rng::with_seed(7));
    let mut loaded = 0;
    for _ in 0..1500 {
        let table: String = (0..rng.usize(..12))
            .map(|_| rng.choice(pieces).unwrap())
            .collect();
        match program.table(&Document::new(&table)) {
            Ok(_) => loaded += 1,
            Err(errors) => assert!(table.get(errors[0].range.clone()).is_some(), "{table:?}"),
        }
    }
    assert!(loaded > 0);
}

#[test]
fn load_reports_at_its_path_and_points_into_the_table() {
    let text = "port p, q\nconfig c = load \"data/c.csv\"\neval p at c";
    let with = |table| analyzed(&Document::new(text), &[("data/c.csv", table)]);
    let good = with("p,q\n1,1");
    assert_eq!((good.diagnostics(), claims(&good)), (&[][..], 1));
    assert_eq!(good.files_read(), [Path::new("data/c.csv")]);

    let bad = with("p,q\n1,80\n2,1");
    assert_eq!((codes(&bad), claims(&bad)), (vec!["invalid-table"], 0));
    let error = &bad.diagnostics()[0];
    assert_eq!(&text[error.range.clone()], "\"data/c.csv\"");
    let places = error.related.iter().map(|related| related.range.clone());
    assert_eq!(places.collect::<Vec<_>>(), [6..8, 9..10]);
    assert!(bad.rope_of(&error.related[0].path).is_some());

    let idle = with("p,q\n1,1\n0,0");
    assert_eq!(idle.diagnostics()[0].code.as_str(), "idle-interaction");
    assert_eq!(claims(&idle), 1);
    assert_eq!(codes(&program(text)), ["load-failed"]);
}

#[test]
fn an_imported_file_loads_beside_itself_and_with_its_own_ports() {
    let main = Document::new("port q\nimport \"lib/a\"\neval p at c");
    let library = ("lib/a", "port p\nconfig c = load \"c.csv\"");
    let good = analyzed(&main, &[library, ("lib/c.csv", "p\n1")]);
    assert_eq!((codes(&good), claims(&good)), (vec![], 1));
    let bad = analyzed(&main, &[library, ("lib/c.csv", "p,q\n1,1")]);
    assert_eq!(codes(&bad), ["error-in-import"]);
}

#[test]
fn a_table_is_read_again_only_when_it_or_its_columns_change() {
    let mut table = Document::new("p\n0.5");
    let read = |ports, table: &Document| valid(ports).table(table).unwrap();
    let first = read("port p", &table);
    let again = read("port p, q", &table);
    assert!(std::ptr::eq(first.interactions(), again.interactions()));
    assert_ne!(first, read("port q, p", &table));
    table.edit(4..5, "7");
    assert_ne!(first, read("port p", &table));
}

#[test]
fn limits_are_errors() {
    let late = "title\n".repeat(limits::TABLE_HEADER_LINES) + "p\n1";
    assert!(read(&late).unwrap_err().contains("`title` is not a port"));
    let long = "p\n".to_owned() + &"0\n".repeat(limits::TABLE_ROWS + 1);
    assert!(read(&long).unwrap_err().contains("limit of 1000000 rows"));
    assert_eq!(
        fpcl_lang::read_table_from(std::io::repeat(b'0')),
        Err(ReadError::TableTooLarge)
    );
}
