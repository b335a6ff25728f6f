//! Parquet, column by column, so that one of an odd type costs only itself. It is read below
//! Polars' frames, which would need a build with every type.

use std::io::Cursor;

use polars_arrow::array::{Array, BooleanArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType as Type, Field, TimeUnit};
use polars_arrow::types::NativeType;
use polars_parquet::parquet::page::CompressedPage;
use polars_parquet::read::{
    BasicDecompressor, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema,
    read_metadata,
};

use super::pandas;
use super::source::{LARGEST_FILE, Source, check_cells, too_large};
use crate::table::{Cell, Column};
use crate::time::Stamp;
use crate::{ReadError, Sheet};

pub const NAME: &str = "Parquet file";

/// `None` if the array is of another type.
fn push_all<T: NativeType>(
    column: &mut Column,
    array: &dyn Array,
    cell: impl Fn(T) -> Cell,
) -> Option<()> {
    let values = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
    values.iter().for_each(|value| column.push(&value.map_or(Cell::Missing, |value| cell(*value))));
    Some(())
}

/// `None` for a type that is not read.
fn push(column: &mut Column, kind: &Type, array: &dyn Array) -> Option<()> {
    let nanos = |ticks: i64, unit: &TimeUnit| {
        i128::from(ticks)
            * match unit {
                TimeUnit::Second => 1_000_000_000,
                TimeUnit::Millisecond => 1_000_000,
                TimeUnit::Microsecond => 1_000,
                TimeUnit::Nanosecond => 1,
            }
    };
    let elapsed = |ticks, unit| Cell::Time(Stamp::of_nanos(nanos(ticks, unit)));
    macro_rules! numbers {
        ($($native:ty),+) => { None$(.or_else(|| push_all(column, array, |x: $native| Cell::Number(x as f64))))+ };
    }
    match kind {
        Type::Timestamp(unit, zone) => push_all(column, array, |ticks| {
            Cell::Time(Stamp::since_1970(nanos(ticks, unit), zone.is_some()))
        }),
        Type::Date64 => push_all(column, array, |ticks| {
            Cell::Time(Stamp::since_1970(nanos(ticks, &TimeUnit::Millisecond), false))
        }),
        Type::Date32 => push_all(column, array, |day| Cell::Time(Stamp::on_day(day, 0))),
        Type::Duration(unit) | Type::Time64(unit) => {
            push_all(column, array, |ticks| elapsed(ticks, unit))
        }
        // Parquet has no time in seconds, whatever the Arrow schema beside it says.
        Type::Time32(_) => {
            push_all(column, array, |ticks: i32| elapsed(ticks.into(), &TimeUnit::Millisecond))
        }
        Type::Decimal(_, scale) => push_all(column, array, |digits: i128| {
            Cell::Number(digits as f64 / 10f64.powi(*scale as i32))
        }),
        Type::Float16 => push_all(column, array, |x: polars::polars_utils::float16::pf16| {
            Cell::Number(f32::from(x).into())
        }),
        Type::Boolean => {
            let values = array.as_any().downcast_ref::<BooleanArray>()?;
            values.iter().for_each(|on| column.push(&on.map_or(Cell::Missing, Cell::Bool)));
            Some(())
        }
        Type::Utf8View => {
            let texts = array.as_any().downcast_ref::<Utf8ViewArray>()?;
            texts.iter().for_each(|text| column.push_text(text.unwrap_or_default().trim()));
            Some(())
        }
        _ => numbers!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8),
    }
}

/// Room is made for whatever a page declares, and running out of memory cannot be caught.
fn check_pages(mut pages: PageReader, mut values: usize) -> Result<(), ReadError> {
    let refusal = || ReadError::damaged(NAME)("a page is larger than its column");
    pages.read_dict().map_err(ReadError::damaged(NAME))?;
    for page in pages {
        if let CompressedPage::Data(page) = page.map_err(ReadError::damaged(NAME))? {
            values = values
                .checked_sub(page.num_values())
                .filter(|_| page.uncompressed_size() as u64 <= LARGEST_FILE)
                .ok_or_else(refusal)?;
        }
    }
    Ok(())
}

fn column(bytes: &[u8], groups: &[RowGroupMetadata], field: &Field) -> Result<Column, ReadError> {
    let period = pandas::period(field);
    // A category is read as its value.
    let kind = match &field.dtype {
        Type::Dictionary(_, values, _) => (**values).clone(),
        Type::Decimal256(digits, scale) if *digits <= 38 => Type::Decimal(*digits, *scale),
        other => other.clone(),
    };
    let kind = if period.is_some() { Type::Int64 } else { kind };
    let mut column = Column::new(field.name.as_str());
    column.unit = period.map(|unit| format!("{unit} since 1970-01-01"));
    let unread = Column::unread(field.name.as_str(), super::element::OTHER_TYPE);
    if kind.is_nested() || matches!(kind, Type::Decimal256(..) | Type::Null | Type::Extension(_)) {
        return Ok(unread);
    }
    for group in groups {
        let chunk = group.columns_under_root_iter(&field.name).and_then(|mut chunks| chunks.next());
        let place = chunk.and_then(|chunk| {
            bytes.get(chunk.byte_range().start as usize..chunk.byte_range().end as usize)
        });
        let (chunk, place) = chunk
            .zip(place)
            .ok_or_else(|| ReadError::damaged(NAME)("a column lies beyond its end"))?;
        let pages =
            || PageReader::new(Cursor::new(place.to_vec().into()), chunk, Vec::new(), place.len());
        check_pages(pages(), chunk.num_values() as usize)?;
        let stored = &chunk.descriptor().descriptor.primitive_type;
        let plain = Field::new(field.name.clone(), kind.clone(), field.is_nullable);
        let arrays = column_iter_to_arrays(
            vec![BasicDecompressor::new(pages(), Vec::new())],
            vec![stored],
            plain,
            None,
        );
        for array in arrays.map_err(ReadError::damaged(NAME))?.0 {
            if push(&mut column, &kind, &*array).is_none() {
                return Ok(unread);
            }
        }
    }
    Ok(column)
}

pub fn read(source: &Source) -> Result<Sheet, ReadError> {
    let metadata =
        read_metadata(&mut Cursor::new(source.bytes)).map_err(ReadError::damaged(NAME))?;
    let schema = infer_schema(&metadata).map_err(ReadError::damaged(NAME))?;
    let groups = &metadata.row_groups;
    let total = |size: fn(&RowGroupMetadata) -> usize| {
        groups.iter().map(size).fold(0, usize::saturating_add)
    };
    let values = total(|group| {
        group
            .parquet_columns()
            .iter()
            .map(|chunk| chunk.num_values() as usize)
            .fold(0, usize::saturating_add)
    });
    check_cells(values.max(total(RowGroupMetadata::num_rows).saturating_mul(schema.len())))?;
    if total(RowGroupMetadata::total_byte_size) as u64 > 2 * LARGEST_FILE {
        return Err(too_large("unpacked, "));
    }
    let read = |field: &Field| {
        column(source.bytes, groups, field)
            .unwrap_or_else(|error| Column::unread(field.name.as_str(), error.of_one_variable()))
    };
    let mut columns: Vec<Column> = schema.iter_values().map(read).collect();
    let of_pandas =
        metadata.key_value_metadata().iter().flatten().find(|pair| pair.key == "pandas");
    of_pandas
        .iter()
        .flat_map(|pair| &pair.value)
        .for_each(|description| pandas::restore_index(&mut columns, description));
    Sheet::of_columns(columns)
}
