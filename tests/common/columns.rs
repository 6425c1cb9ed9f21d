//! Payloads of columns, built field by field.

use std::ops::Add;

use super::forge::{Bits, method, short_frame, varint};

/// The most rows, the most templates and slots, and the most values of a column.
pub const MAX_COUNT: usize = 262_144;
pub const MAX_CONTENT_BYTES: usize = 8 << 20;

/// What items add to each of the three parts that a decoder reads. `+` puts them in order.
#[derive(Clone, Default)]
pub struct Items {
    pub directory: Vec<u8>,
    pub texts: Vec<u8>,
    pub bodies: Vec<u8>,
}

impl Add for Items {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.directory.extend(other.directory);
        self.texts.extend(other.texts);
        self.bodies.extend(other.bodies);
        self
    }
}

pub fn bytes(bytes: &[u8]) -> Items {
    Items { directory: bytes.to_vec(), ..Items::default() }
}

pub fn body(bytes: &[u8]) -> Items {
    Items { bodies: bytes.to_vec(), ..Items::default() }
}

pub fn varints(values: &[usize]) -> Items {
    bytes(&Vec::from_iter(values.iter().flat_map(|&value| varint(value))))
}

pub fn sized(bytes: &[u8]) -> Vec<u8> {
    [&varint(bytes.len()), bytes].concat()
}

fn zigzag(value: i64) -> u64 {
    (value << 1 ^ value >> 63) as u64
}

pub fn signeds(values: &[i64]) -> Items {
    bytes(&Vec::from_iter(values.iter().flat_map(|&value| sized(&zigzag(value).to_le_bytes()))))
}

/// A stream of one block: a run if `bytes` are all alike, and otherwise stored.
pub fn stream(bytes: &[u8]) -> Vec<u8> {
    match bytes {
        [] => Vec::new(),
        [first, rest @ ..] if rest.iter().all(|byte| byte == first) => {
            Bits::new().entry(None, 1).field((*first).into(), 8).bytes()
        }
        _ => [&Bits::new().entry(None, 0).bytes(), bytes].concat(),
    }
}

pub fn string(len: usize, method: u8, coded: &[u8]) -> Vec<u8> {
    [&varint(len), &[method][..], coded].concat()
}

pub fn plain_string(content: &[u8]) -> Vec<u8> {
    string(content.len(), method::BLOCK, &stream(content))
}

/// Symbols with tag 0.
pub fn constant(symbol: u8) -> Items {
    bytes(&[0, symbol])
}

/// Symbols with tag 1.
pub fn listed(symbols: &[u8]) -> Items {
    bytes(&[1]) + body(&stream(symbols))
}

/// Integers from −128 to 127.
pub fn small(integers: &[i64]) -> Items {
    let tokens = Vec::from_iter(integers.iter().map(|integer| (integer + 128) as u8));
    varints(&[14]) + signeds(&[128, 1, 0]) + listed(&tokens)
}

/// Integers that start at `first`.
pub fn series(first: i64, step: i64) -> Items {
    varints(&[1]) + signeds(&[0, 0, step, first.wrapping_sub(step)]) + constant(0)
}

/// Texts in the directory, each of which ends with a comma.
pub fn texts(text: &str) -> Items {
    bytes(b",") + varints(&[2 * text.len() + 1]) + bytes(text.as_bytes())
}

/// The start of numbers: shapes as *dropped* and a text, pairs as a class and a shape, and *senary*.
pub fn printing(shapes: &[(usize, &str)], pairs: &[(usize, usize)], senary: usize) -> Items {
    let (mut items, mut before) = (varints(&[shapes.len()]), 0);
    for &(dropped, text) in shapes {
        items = items + varints(&[dropped]) + bytes(&sized(text.as_bytes()));
    }
    items = items + varints(&[pairs.len()]);
    for &(class, shape) in pairs {
        items = items + varints(&[class - std::mem::replace(&mut before, class), shape]);
    }
    items + varints(&[senary])
}

/// The shapes and variants of numbers that all have one shape, whatever their class.
pub fn shaped(text: &str, senary: usize) -> Items {
    printing(&[(0, text)], &Vec::from_iter((0..34).map(|class| (class, 0))), senary) + constant(1)
}

/// Slots, each after its fixed text, and the fixed text at the end.
pub fn template<'a>(slots: impl IntoIterator<Item = (&'a [u8], usize)>, end: &[u8]) -> Items {
    let (mut directory, mut next) = (Vec::new(), 0);
    for (text, column) in slots {
        directory.extend(sized(text));
        directory.extend(varint(1 + zigzag(column as i64 - next) as usize));
        next = column as i64 + 1;
    }
    bytes(&directory) + bytes(&sized(end)) + bytes(&[0])
}

#[derive(Clone)]
pub struct Table {
    /// The numbers of rows, templates and columns.
    pub counts: [usize; 3],
    pub items: Items,
}

impl Table {
    /// All `rows` have the first of `templates`, which are coded in `items`. It has no columns yet.
    pub fn new(rows: usize, templates: usize, items: Items) -> Self {
        let items = items + varints(&[4, 0, templates]) + series(0, 0);
        Self { counts: [rows, templates, 0], items }
    }

    pub fn column(self, column: Items) -> Self {
        let [rows, templates, columns] = self.counts;
        Self { counts: [rows, templates, columns + 1], items: self.items + column }
    }

    /// The texts and the directory.
    pub fn text(&self) -> Vec<u8> {
        [&self.items.texts[..], &self.items.directory].concat()
    }

    /// With `strings` for the [`text`](Self::text).
    pub fn payload_with(&self, strings: &[u8]) -> Vec<u8> {
        let Items { directory, texts, bodies } = &self.items;
        let fields = varints(&self.counts) + varints(&[texts.len(), directory.len()]);
        [&[0xFF], &fields.directory[..], strings, bodies].concat()
    }

    /// With a string from `of_run` for each long run in the text.
    pub fn payload_by(&self, of_run: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
        let (text, mut strings, mut start, mut end) = (self.text(), Vec::new(), 0, 0);
        for run in text.chunk_by(|a, b| a == b) {
            if run.len() >= 100 {
                strings.extend(if start < end { plain_string(&text[start..end]) } else { vec![] });
                strings.extend(of_run(run));
                start = end + run.len();
            }
            end += run.len();
        }
        strings.extend(if start < end { plain_string(&text[start..]) } else { vec![] });
        self.payload_with(&strings)
    }

    pub fn payload(&self) -> Vec<u8> {
        self.payload_by(plain_string)
    }
}

/// A short frame that claims `content`.
pub fn frame(payload: &[u8], content: &[u8]) -> Vec<u8> {
    short_frame(method::COLUMNS, payload, b"", content)
}

/// Rows of the `templates`, in which a digit is a slot for that column, and then two rows of `last`.
pub fn spelled(templates: &[&str], rows: &[i64], columns: &[Items], last: &[u8]) -> Table {
    let mut items = Items::default();
    for text in templates {
        let mut fixed = text.as_bytes().split(u8::is_ascii_digit);
        let slots = text.bytes().filter(u8::is_ascii_digit).map(|digit| usize::from(digit - b'0'));
        let end = fixed.next_back().unwrap();
        items = items + template(fixed.zip(slots), end);
    }
    let (count, rows) = (templates.len() + 1, [rows, &[templates.len() as i64; 2]].concat());
    let items = items + template([], last) + varints(&[4, 0, count]) + small(&rows);
    columns.iter().cloned().fold(Table { counts: [rows.len(), count, 0], items }, Table::column)
}

/// A table with every relation and tag and with most pickings, and its content, which ends with `last` twice.
pub fn every_step(last: &[u8]) -> (Table, Vec<u8>) {
    let mixed = printing(&[(0, "0:00"), (1, "-0")], &[(3, 0), (37, 0), (53, 1)], 2)
        + listed(&[1, 0, 1, 1])
        + (bytes(&[128]) + varints(&[5]) + bytes(b"NA") + small(&[2]))
        + small(&[61, -10, 70]);
    let sparse = bytes(&[2, 1]) + constant(0b1100) + listed(&[0, 2]);
    let columns = [
        varints(&[1, 0]) + mixed,
        varints(&[1, 2]) + shaped("000", 0) + series(100, 3),
        varints(&[14, 1]) + constant(0b101) + varints(&[2]) + small(&[1, 1, 3]) + texts("a,bc,"),
        varints(&[16, 3, 2, 14]) + signeds(&[0, 1, 0]) + sparse + texts("x,,"),
        varints(&[20, 0, 1, 0])
            + signeds(&[0, 1, 0])
            + bytes(&[3])
            + body(&plain_string(&[1, 0]))
            + texts("y,"),
    ];
    let table = spelled(&["0 1 2 3\n", "4=0,1,2,3\n"], &[0, 1, 1, 0], &columns, last);
    let rows = b"1:01 161 a x\ny=NA,103,bc,x\ny=-1,096,a,\n1:10 179 bc x\n";
    (table, [rows, last, last].concat())
}
