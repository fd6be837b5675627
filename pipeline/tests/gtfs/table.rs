//! The table reader by itself.

use stoop_pipeline::table::{Flaws, LONGEST_LINE, Table, number};

use crate::support::{assert_has, message};

fn open(bytes: &[u8]) -> Table<'_> {
    Table::open("t.csv", bytes, None, &["a", "b", "c"]).unwrap()
}

/// Each row as `line: a|b|c`, with its flaws.
fn flawed_rows(bytes: impl AsRef<[u8]>) -> Vec<(String, Flaws)> {
    let mut table = open(bytes.as_ref());
    let columns = ["a", "b", "c"].map(|name| table.optional(name));
    let mut rows = Vec::new();
    while let Some(row) = table.next_row().unwrap() {
        rows.push((
            format!("{}: {}", row.line(), columns.map(|c| row.get(c)).join("|")),
            row.flaws(),
        ));
    }
    rows
}

fn rows(bytes: impl AsRef<[u8]>) -> Vec<String> {
    flawed_rows(bytes).into_iter().map(|row| row.0).collect()
}

#[test]
fn lines_are_counted_through_titles_blanks_and_every_line_ending() {
    assert_eq!(rows("title\r\n\na,b,c\r1,2,3\r\n\r\n,,\n4,5"), ["4: 1|2|3", "7: 4|5|"]);
}

#[test]
fn quotes_hold_delimiters_and_doubled_quotes_even_when_padded() {
    let text = "a,b,c\n \"x,y\" ,\"say \"\"hi\"\"\",\"\"\n5\" nail,\"\",\"z\"";
    assert_eq!(rows(text), ["2: x,y|say \"hi\"|", "3: 5\" nail||z"]);
    assert!(flawed_rows(text).iter().all(|row| row.1 == Flaws::default()));
}

#[test]
fn undoubled_quotes_keep_the_field_and_the_row() {
    let names = [
        r#"Alder "Mill""#,
        r#"Alder, "Mill""#,
        r#"Alder "Mill" Road"#,
        r#""Mill" Road"#,
        r#""Mill""#,
        r#"Alder "Mill", North"#,
        r#"Alder "Mill","North""#,
        r#"Alder "Mill", "Pond", North"#,
        r#"Alder ("Mill"), North"#,
        r#"Alder " Mill ", North"#,
        r#"School "Alder "Mill"", North"#,
        r#"Works "Alder"#,
        r#"5" nail"#,
        r#"Pier 5""#,
        r#"Pier 5", North"#,
    ];
    for name in names {
        for (row, read) in [
            (format!(r#"1,"{name}",3"#), format!("2: 1|{name}|3")),
            (format!(r#""1","{name}","3""#), format!("2: 1|{name}|3")),
            (format!(r#""{name}","","3""#), format!("2: {name}||3")),
            (format!(r#"1,2, "{name}" "#), format!("2: 1|2|{name}")),
        ] {
            for delimiter in [",", ";", "\t"] {
                let text = format!("a,b,c\n{row}\n4,\"5\",6\n").replace(',', delimiter);
                let flaws = Flaws { undoubled_quote: true, ..Flaws::default() };
                let expected =
                    [(read.replace(',', delimiter), flaws), ("3: 4|5|6".into(), Flaws::default())];
                assert_eq!(flawed_rows(&text), expected, "{text}");
            }
        }
    }
}

#[test]
fn other_misplaced_quotes_join_no_fields() {
    for (row, read) in [
        (r#""Mill" Road,2,"3""#, r#""Mill" Road|2|3"#),
        (r#""5" nail","6" nail",3"#, r#"5" nail|6" nail|3"#),
        (r#""Alder,"2","3""#, "Alder|2|3"),
        (r#""1",2",3"#, r#"1|2"|3"#),
        (r#""Alder "Mill", North""#, r#"Alder "Mill", North||"#),
    ] {
        assert_eq!(rows(format!("a,b,c\n{row}")), [format!("2: {read}")]);
    }
}

#[test]
fn a_quoted_line_break_joins_lines_and_keeps_the_count() {
    let text = "a,b,c\n1,\"two\r\nor, so\nlines\",\"and\nmore\"\n4,5,6\n";
    assert_eq!(rows(text), ["2: 1|two or, so lines|and more", "6: 4|5|6"]);
    assert!(flawed_rows(text)[0].1.line_break);
}

#[test]
fn a_stray_quote_swallows_no_row() {
    for (last, read) in [("7,8,9", "7|8|9"), ("7,\"8\",9", "7|8|9"), ("7,8\",9", "7|8\"|9")] {
        let text = format!("a,b,c\n1,\"2,3\n4,5,6\n{last}\n");
        assert_eq!(rows(&text), ["2: 1|2|3", "3: 4|5|6", &format!("4: {read}")]);
        assert!(flawed_rows(&text)[0].1.unbalanced_quote);
    }
}

#[test]
fn each_field_falls_back_to_windows_1252_by_itself() {
    let [(text, flaws)] = &flawed_rows(b"a,b,c\nS\xc3\xa3o,S\xe3o,\"\x80\"")[..] else { panic!() };
    assert_eq!((text.as_str(), flaws.not_utf8), ("2: São|São|€", true));
}

#[test]
fn rows_survive_the_refilling_of_the_buffer() {
    let row = |n: usize| {
        if n.is_multiple_of(7) { format!("{n},\"x\r\n\",é\r\n") } else { format!("{n},x,é\r\n") }
    };
    let text: String = (0..200_000).map(row).collect();
    let expected = (0..200_000_usize).map(|n| format!("{}: {n}|x|é", 2 + n + n.div_ceil(7)));
    assert!(rows(format!("a,b,c\r\n{text}")).into_iter().eq(expected));
}

#[test]
fn a_line_may_be_as_long_as_the_limit_and_no_longer() {
    let table = |length: usize| format!("a\n1\n{}\n2\n", "x".repeat(length - 1));
    assert_eq!(rows(table(LONGEST_LINE)).len(), 3);
    let text = table(LONGEST_LINE + 1);
    let mut table = open(text.as_bytes());
    table.next_row().unwrap();
    assert_has(&message(table.next_row()), &["t.csv, line 3", "262,144 bytes"]);
}

#[test]
fn an_endless_line_is_refused() {
    let endless = Table::open("t.csv", std::io::repeat(b'x'), None, &["a"]);
    assert_has(&message(endless), &["t.csv, line 1", "longer than the limit"]);
}

#[test]
fn a_missing_or_repeated_column_is_named() {
    assert_has(&message(open(b"\nA;x\n").required("b")), &["line 2", "no column b", "\"a,x\""]);
    assert_has(&message(open(b"a,b,A\n").required("a")), &["two columns are called a"]);
    assert_has(&message(open(b"").required("a")), &["the file is empty"]);
}

#[test]
fn utf_32_is_named() {
    let table = Table::open("t.csv", &b"\xff\xfe\0\0a\0\0\0"[..], None, &["a"]);
    assert_has(&message(table), &["UTF-32"]);
}

#[test]
fn numbers_take_a_decimal_comma_but_no_grouping() {
    assert_eq!(["-8,5", "-8.5", "1e2"].map(number), [Some(-8.5), Some(-8.5), Some(100.0)]);
    assert_eq!(["", "1,000.5", "1,2,3", "NaN", "inf"].map(number), [None; 5]);
}
