//! Writes named columns in each container, from the formats' own descriptions where no crate of
//! ours does.

use std::io::{Cursor, Write};

use polars::prelude::{Column, DataFrame, ParquetWriter};

pub type Table = [(&'static str, Vec<f64>)];
type Writer = fn(&Table) -> Vec<u8>;

pub const ALL: [(&str, Writer); 12] = [
    ("csv", csv),
    ("gzip", |table| gzip(&csv(table))),
    ("npy", npy),
    ("npz", npz),
    ("mat 4", mat_4),
    ("mat 5", mat_5),
    ("mat 7.3", |table| hdf5(table, true)),
    ("hdf5", |table| hdf5(table, false)),
    ("parquet", parquet),
    ("xlsx", xlsx),
    ("ods", ods),
    ("xls", xls),
];

/// The header, and then each row.
fn lines(
    table: &Table,
    name: impl Fn(&str) -> String,
    number: impl Fn(f64) -> String,
) -> Vec<Vec<String>> {
    let row = |k: usize| table.iter().map(|(_, values)| number(values[k])).collect();
    [table.iter().map(|(header, _)| name(header)).collect()]
        .into_iter()
        .chain((0..table[0].1.len()).map(row))
        .collect()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|value| (*value as u32).to_le_bytes()).collect()
}

fn halves(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|value| (*value as u16).to_le_bytes()).collect()
}

fn csv(table: &Table) -> Vec<u8> {
    lines(table, str::to_owned, |value| format!("{value:?}"))
        .iter()
        .map(|line| line.join(",") + "\n")
        .collect::<String>()
        .into()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn array(kind: &str, rows: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {kind}, 'fortran_order': False, 'shape': ({rows},), }}\n");
    [b"\x93NUMPY\x01\x00", &halves(&[header.len()])[..], header.as_bytes(), data].concat()
}

fn npy(table: &Table) -> Vec<u8> {
    let fields: Vec<String> = table.iter().map(|(name, _)| format!("('{name}', '<f8')")).collect();
    let cells: Vec<f64> = (0..table[0].1.len())
        .flat_map(|k| table.iter().map(move |(_, values)| values[k]))
        .collect();
    array(&format!("[{}]", fields.join(", ")), table[0].1.len(), &doubles(&cells))
}

fn npz(table: &Table) -> Vec<u8> {
    zip(table.iter().map(|(name, values)| {
        (format!("{name}.npy"), array("'<f8'", values.len(), &doubles(values)))
    }))
}

fn mat_4(table: &Table) -> Vec<u8> {
    let variable = |(name, values): &(&str, Vec<f64>)| {
        [
            words(&[0, values.len(), 1, 0, name.len() + 1]),
            format!("{name}\0").into(),
            doubles(values),
        ]
        .concat()
    };
    table.iter().flat_map(variable).collect()
}

fn mat_5(table: &Table) -> Vec<u8> {
    let element = |kind: usize, data: &[u8]| {
        [&words(&[kind, data.len()]), data, &vec![0; data.len().next_multiple_of(8) - data.len()]]
            .concat()
    };
    let variable = |(name, values): &(&str, Vec<f64>)| {
        let parts = [
            element(6, &words(&[6, 0])),
            element(5, &words(&[values.len(), 1])),
            element(1, name.as_bytes()),
            element(9, &doubles(values)),
        ];
        element(14, &parts.concat())
    };
    format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file")
        .bytes()
        .chain(table.iter().flat_map(variable))
        .collect()
}

fn hdf5(table: &Table, is_matlab: bool) -> Vec<u8> {
    let mut file = hdf5_pure::FileBuilder::new();
    if is_matlab {
        file.with_userblock(512).with_userblock_content(b"MATLAB 7.3 MAT-file");
    }
    for (name, values) in table {
        file.create_dataset(name)
            .with_f64_data(values)
            .with_shape(&[1, values.len() as u64][usize::from(!is_matlab)..]);
    }
    file.finish().unwrap()
}

fn parquet(table: &Table) -> Vec<u8> {
    let columns = table.iter().map(|(name, values)| Column::new((*name).into(), values)).collect();
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes)
        .finish(&mut DataFrame::new(table[0].1.len(), columns).unwrap())
        .unwrap();
    bytes
}

fn xlsx(table: &Table) -> Vec<u8> {
    let cells = lines(
        table,
        |name| format!("<c t='inlineStr'><is><t>{name}</t></is></c>"),
        |value| format!("<c><v>{value:?}</v></c>"),
    );
    let rows: String = cells.iter().map(|row| format!("<row>{}</row>", row.concat())).collect();
    let link = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id='a' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}' Target='{target}'/></Relationships>"
        )
    };
    zip([
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            "<workbook><sheets><sheet name='log' sheetId='1' r:id='a'/></sheets></workbook>".into(),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ]
    .map(|(name, text)| (name.into(), text.into())))
}

fn ods(table: &Table) -> Vec<u8> {
    let cell = |attributes: String, text: &str| {
        format!(
            "<table:table-cell office:value-type={attributes}><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let cells = lines(
        table,
        |name| cell("'string'".into(), name),
        |value| cell(format!("'float' office:value='{value:?}'"), ""),
    );
    let rows: String = cells
        .iter()
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.concat()))
        .collect();
    ods_of(&rows)
}

pub fn ods_of(rows: &str) -> Vec<u8> {
    zip([
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>".into()),
        ("content.xml", format!("<office:document-content><table:table table:name='log'>{rows}</table:table></office:document-content>")),
    ]
    .map(|(name, text): (_, String)| (name.into(), text.into())))
}

/// BIFF8 records, in a compound file with one sector each for its allocation table and its
/// directory.
fn xls(table: &Table) -> Vec<u8> {
    const END: usize = 0xFFFF_FFFE;
    const FREE: usize = 0xFFFF_FFFF;
    let record = |kind: usize, data: &[u8]| [&halves(&[kind, data.len()]), data].concat();
    let begin = |kind: usize| record(0x809, &halves(&[0x600, kind, 0, 0, 0, 0, 0, 0]));
    let globals = |sheet: usize| {
        [
            begin(5),
            record(0x85, &[&words(&[sheet])[..], b"\0\0\x03\0log"].concat()),
            record(0xA, &[]),
        ]
        .concat()
    };
    let mut stream = [globals(globals(0).len()), begin(0x10)].concat();
    for (j, (name, values)) in table.iter().enumerate() {
        stream.extend(record(
            0x204,
            &[&halves(&[0, j, 0, name.len()])[..], &[0], name.as_bytes()].concat(),
        ));
        stream.extend(values.iter().zip(1..).flat_map(|(value, row)| {
            record(0x203, &[halves(&[row, j, 0]), doubles(&[*value])].concat())
        }));
    }
    stream.extend(record(0xA, &[]));
    stream.resize(stream.len().max(4096).next_multiple_of(512), 0);

    let padded = |bytes: Vec<u8>, length: usize, filler: u8| {
        [&bytes[..], &vec![filler; length - bytes.len()]].concat()
    };
    let entry = |name: &str, kind: u8, child: usize, start: usize, size: usize| {
        let letters = padded(name.bytes().flat_map(|letter| [letter, 0]).collect(), 64, 0);
        [
            letters,
            halves(&[2 * name.len() + 2]),
            vec![kind, 1],
            words(&[FREE, FREE, child]),
            vec![0; 36],
            words(&[start, size, 0]),
        ]
        .concat()
    };
    let header = [
        padded(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".into(), 24, 0),
        halves(&[0x3E, 3, 0xFFFE, 9, 6, 0, 0, 0]),
        words(&[0, 1, 1, 0, 4096, END, 0, END, 0, 0]),
    ];
    let chain: Vec<usize> =
        [0xFFFF_FFFD, END].into_iter().chain(3..stream.len() / 512 + 2).chain([END]).collect();
    let directory =
        [entry("Root Entry", 5, 1, END, 0), entry("Workbook", 2, FREE, 2, stream.len())];
    [
        padded(header.concat(), 512, 0xFF),
        padded(words(&chain), 512, 0xFF),
        padded(directory.concat(), 512, 0),
        stream,
    ]
    .concat()
}
