//! Measurements are read as spreadsheets save them, or the row at fault is named.

use coopsim::Measurements;
use proptest::prelude::*;

use crate::support::*;

const LINKS: &str = "from,to,rssi_dbm\na,b,-60.5\nb,é,-71.25\né,a,-80\n";
const NODES: &str = "name,x_m,y_m\na,0,0\nb,10.5,0\né,3,-20.25\n";

fn read(links: impl AsRef<[u8]>, nodes: impl AsRef<[u8]>) -> Measurements {
    Measurements::from_csv(links.as_ref(), nodes.as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(links: &str, nodes: &str) -> String {
    let read = Measurements::from_csv(links.as_bytes(), nodes.as_bytes());
    read.unwrap_err().to_string()
}

#[test]
fn every_dialect_reads_as_the_plain_file() {
    let dialects: [fn(&str) -> String; 12] = [
        |text| text.replace(',', ";").replace('.', ","),
        |text| text.replace(',', "\t").replace('.', ","),
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| format!("\u{feff}sep=,\nSurvey \"north, from May\n,,\n\n{text}"),
        |text| text.replace('\n', "\n\n,,\n# a remark\n"),
        |text| text.replace('\n', ",,\n"),
        |text| text.replace(',', " ,\u{a0}").replace('-', "−"),
        |text| {
            text.replace("rssi_dbm", "RSSI (dBm)")
                .replace("x_m", "X [m]")
        },
        |text| format!("{text}{text}"),
        |text| {
            format!(
                "\"{}\"",
                text.trim().replace(',', "\",\"").replace('\n', "\"\n\"")
            )
        },
        |text| {
            text.lines()
                .map(|line| format!("\"a\nnote\",{line}\n"))
                .collect::<String>()
                .replacen("a\nnote", "note", 1)
        },
    ];
    for dialect in dialects {
        let [links, nodes] = [LINKS, NODES].map(dialect);
        assert_eq!(read(&links, &nodes), read(LINKS, NODES), "{links}");
    }
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["", "\u{feff}"] {
            let wide =
                |text| Vec::from_iter(format!("{mark}{text}").encode_utf16().flat_map(order));
            assert_eq!(read(wide(LINKS), wide(NODES)), read(LINKS, NODES));
        }
    }
    assert_eq!(read(LINKS.to_uppercase(), NODES), read(LINKS, NODES));
}

#[test]
fn samples_are_averaged_and_then_directions() {
    // (−59 − 60 − 64)/3 = −61 one way, and −60 the other.
    let repeated = LINKS.replace("a,b,-60.5", "a,b,-59\nb,a,-60 dBm\na,b,-60\na,b,-64");
    assert_eq!(read(repeated, NODES), read(LINKS, NODES));
}

#[test]
fn a_row_that_cannot_be_read_is_named() {
    for end in ["\n", "\r\n", "\r"] {
        for (row, complaint) in [
            (
                "a,b,strong",
                "has `strong` for rssi_dbm, which is not a number",
            ),
            ("a,b,NaN", "has `NaN` for rssi_dbm, which is not a number"),
            ("a,b,127", "has `127` for rssi_dbm, which is not from -200"),
            ("a,b,-60,5", "has 4 cells under 3 headings"),
            ("a,,-60", "has no node in the column `to`"),
            ("a,*,-60", "calls a node `*`"),
            (
                "a,b,\"-60\nb,a,-61",
                "has a quotation mark that is not closed",
            ),
        ] {
            let links = format!("Title\n\n{LINKS}\n{row}\n").replace('\n', end);
            let expected = format!("cannot read the links: row 8 {complaint}");
            assert_has(&refusal(&links, NODES), &expected);
        }
    }
    for (row, complaint) in [
        ("A,1,1", "gives `A` a second position"),
        ("d,1,", "has no y_m"),
        ("d,\"1,250\",0", "has `1,250`, whose mark may be decimal"),
        (
            "d,\"1,250.5\",0",
            "has `1,250.5` for x_m, which is not a plain",
        ),
    ] {
        let expected = format!("cannot read the nodes: row 5 {complaint}");
        assert_has(&refusal(LINKS, &format!("{NODES}{row}")), &expected);
    }
    assert_has(
        &refusal("Title\nfrom,to,rssi\n", NODES),
        "row 2, `from,to,rssi`, has no column `rssi_dbm`",
    );
    assert_has(&refusal("from,to,to,rssi_dbm", NODES), "two columns");
    assert_has(&refusal("", NODES), "it is empty");
    assert_has(&refusal("PK\u{3}\u{4}", NODES), "save the sheet as CSV");
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn a_damaged_file_is_read_or_refused_in_one_plain_line(
        edits in prop::collection::vec(
            (any::<bool>(), 0..40usize, prop::sample::select(&b"\0\"\r\n,;.-#e9\x1b\xff\xc3"[..])),
            1..6,
        ),
    ) {
        let mut files = [LINKS, NODES].map(|text| text.as_bytes().to_vec());
        for (file, at, byte) in edits {
            files[usize::from(file)].insert(at, byte);
        }
        if let Err(error) = Measurements::from_csv(&files[0], &files[1]) {
            let message = error.to_string();
            prop_assert!(!message.contains(char::is_control), "{message}");
            prop_assert!(message.contains("row ") || message.contains("empty"), "{message}");
        }
    }
}
