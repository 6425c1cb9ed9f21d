//! Text that is nearly a table, made from a recipe: any bytes, from a seed or from a fuzzer.

use super::Random;
use super::arrays::Recipe;

/// Values that a careless parser would not give back as they were, with `~` between them.
const ODD: &[u8] = b"~007~-0~+1~1.50~1e5~-~.~.5~5.~0~00~-0.0~1,5~1 000~0x1F~NA~null~ 1~1 ~--1~\
    9999999999999999~10000000000000000~-9223372036854775808~18446744073709551616~\
    1234567890123456789012345678901234567890~0.0000000000000001~23:59:60~99:99:99~\
    0000-00-00T00:00:00.000000000Z~1.2.3.4~\"~\"\"~'~''~\\~\\\"~a,b~a\nb~\r~\t~\0~\xEF\xBB\xBF~\xE9~\
    {~}~[~]~(~):~=~;";

impl Recipe<'_> {
    /// About `rows` rows in some layout, with flaws. What is left of the recipe edits them.
    pub fn near_table(&mut self, rows: usize) -> Vec<u8> {
        let mut random = Random::new(self.below(256) as u64);
        let (layout, line_end) = (self.below(16), self.one_of(&["\n", "\n", "\r\n", ""]));
        let (quoting, ragged) = (self.below(4), self.one_of(&[0, 0, 1, 8, 40]));
        let mut columns: Vec<Vec<Vec<u8>>> = Vec::new();
        for _ in 0..self.one_of(&[3, 1, 2, 4, 5, 7, 12]) {
            columns.push(self.values(rows, &columns, &mut random));
        }
        let mut text = Vec::new();
        for row in 0..rows {
            let mut fields = Vec::from_iter(columns.iter().map(|it| it[row].clone()).enumerate());
            while random.below(64) < ragged && !fields.is_empty() {
                let field = fields.remove(random.below(fields.len()));
                fields.extend(vec![field; random.below(3)]);
            }
            for (column, value) in &mut fields {
                if [false, true, *column % 2 == 1, random.below(9) == 0][quoting] {
                    let quote = if matches!(layout, 9 | 10) { b"'" } else { b"\"" };
                    *value = [quote, &value[..], quote].concat();
                }
            }
            text.extend(laid_out(layout, row, &fields));
            text.extend(line_end.bytes());
        }
        while !self.0.is_empty() && !text.is_empty() {
            let at = (256 * self.below(256) + self.below(256)) * text.len() / 65_536;
            match (self.below(8), self.below(256) as u8) {
                (0..3, byte) => text[at] = byte,
                (3 | 4, byte) => drop(text.splice(at..at, odd(byte.into()))),
                (5, len) => drop(text.drain(at..text.len().min(at + usize::from(len)))),
                (6, _) => drop(text.splice(at..at, 0..=u8::MAX)),
                (_, len) => text.truncate(text.len().saturating_sub(len.into())),
            }
        }
        text
    }

    /// The values of a column, which may follow from those of one of the `earlier`.
    fn values(
        &mut self,
        rows: usize,
        earlier: &[Vec<Vec<u8>>],
        random: &mut Random,
    ) -> Vec<Vec<u8>> {
        let (series, form, source) = (self.below(9), self.below(16), self.below(256));
        let (start, spread) = (10_i64.pow(self.below(18) as u32) - 9, 1 << self.below(56));
        let (few, factor) = (self.one_of(&[2, 5, 40, 300]), self.one_of(&[1, 1, -1, 7, 1000]));
        let (oddness, repeats) = (self.one_of(&[0, 0, 1, 6, 64]), self.one_of(&[0, 0, 32, 62]));
        let (mut values, mut level) = (Vec::<Vec<u8>>::new(), 0_i64);
        for row in 0..rows {
            let partner = earlier.get(source % earlier.len().max(1)).map_or(&[][..], |it| &it[row]);
            let fold = |radix: i64, digits: &mut dyn Iterator<Item = &u8>| {
                digits.fold(0, |sum: i64, &it| {
                    sum.wrapping_mul(radix).wrapping_add(i64::from(it) - 48)
                })
            };
            let scatter = |key: i64| Random::new(key as u64).below(spread) as i64;
            level = match series {
                0 => row as i64,
                1 => level.wrapping_add(random.below(spread) as i64),
                2 => random.below(spread) as i64 - random.below(spread) as i64,
                3 => scatter(random.below(few) as i64),
                4 => scatter((row % few) as i64),
                5 => scatter((row / 4 + random.below(few)) as i64),
                6 => scatter(fold(31, &mut partner.iter())),
                7 => fold(10, &mut partner.iter().filter(|it| it.is_ascii_digit()))
                    .wrapping_add(random.below(few) as i64),
                _ => 0,
            };
            values.push(match values.last() {
                Some(last) if random.below(64) < repeats => last.clone(),
                _ if random.below(64) < oddness => odd(random.below(256)),
                _ => printed(form, start.wrapping_add(level.wrapping_mul(factor))),
            });
        }
        values
    }
}

fn odd(index: usize) -> Vec<u8> {
    ODD.split(|&byte| byte == b'~').cycle().nth(index).unwrap().to_vec()
}

fn printed(form: usize, number: i64) -> Vec<u8> {
    let (size, mut random) = (number.unsigned_abs(), Random::new(number as u64));
    let time = format!("{:02}:{:02}:{:02}", size / 3600 % 24, size / 60 % 60, size % 60);
    let len = random.below(20);
    let text = match form {
        0..3 => number.to_string(),
        3 => format!("{number:+07}"),
        4 => (number as f64 / 1000.0).to_string(),
        5 => format!("{:>9.2}", number as f64 / 100.0),
        6 => format!("{:e}", number as f64 / 100.0),
        7 => time,
        8 => format!("2025-03-{:02}T{time}.{:03}Z", size / 86_400 % 31, size % 1000),
        9 => format!("10.{}.{}.{}", size >> 16 & 255, size >> 8 & 255, size & 255),
        10 => format!("{:016x}", random.next()),
        11 => format!("/shop/item-{number}.html"),
        12 => format!("{size}{size:020}"),
        13 => return random.bytes(len),
        14 => super::samples::text(size, 3 * len).escape_ascii().to_string(),
        _ => (0..len).map(|_| char::from(b'a' + random.below(26) as u8)).collect(),
    };
    text.into_bytes()
}

/// A row without its line end. Each field has the number of its column.
fn laid_out(layout: usize, row: usize, fields: &[(usize, Vec<u8>)]) -> Vec<u8> {
    // In each field, # stands for the letter of its column.
    let (start, before, between, end) = match layout {
        0..5 => ("", "", [",", "\t", ";", "|", " "][layout], ""),
        5 => ("", "", "", ""),
        6 => ("{", "\"#\":", ",", "}"),
        7 => ("  {\n", "    \"#\": ", ",\n", "\n  },"),
        8 => ("{\"a\":[{\"b\":[", "", ",", "]}]},"),
        9 => ("INSERT INTO t VALUES (", "", ",", ");"),
        10 => (
            if row.is_multiple_of(50) { ";\nINSERT INTO `t` VALUES (" } else { ",(" },
            "",
            ", ",
            ")",
        ),
        11 => ("", "#=", " ", ""),
        12 => (["app[7]: got ", "Jan  1 sent ", "\tat "][row * row % 7 % 3], "#o (", ") and ", ")"),
        13 => ("@r:", "", ":", ["\nACGT\n+\nFF:F", "\nGATTACA\n+\n@F,FFFF"][row / 9 % 2]),
        14 => ("", "", "", ""),
        _ => ("[", "", "] [", "]"),
    };
    let field = |(column, value): &(usize, Vec<u8>)| {
        let before = before.replace('#', &char::from(b'a' + *column as u8).to_string());
        let padding = if layout == 5 { 22_usize.saturating_sub(value.len()) } else { 0 };
        [before.as_bytes(), &vec![b' '; padding], value].concat()
    };
    let mut fields = Vec::from_iter(fields.iter().map(field)).join(between.as_bytes());
    if layout == 14 {
        // Wrapped lines.
        fields = fields.into_iter().chain(*b"ACGT").cycle().take(60).collect();
    }
    [start.as_bytes(), &fields, end.as_bytes()].concat()
}

/// The near-table of a seed, with at most a few edits.
pub fn near_table(seed: u64, rows: usize) -> Vec<u8> {
    Recipe(&recipe(seed)).near_table(rows)
}

pub fn recipe(seed: u64) -> Vec<u8> {
    Random::new(seed).bytes(60 + seed as usize % 64)
}
