//! Seeded tables and logs: the same orders of a shop, in every layout that has columns.

use super::Random;

const CITIES: [(&str, &str); 8] = [
    ("Lyon", "FR"),
    ("San Jose, CA", "US"),
    ("Porto", "PT"),
    ("Malmö", "SE"),
    ("Kraków", "PL"),
    ("Nice", "FR"),
    ("Salt Lake City", "US"),
    ("Graz", "AT"),
];

pub const HEADER: [&str; 8] = ["id", "time", "city", "country", "host", "price", "change", "state"];

/// The fields of `count` orders.
pub fn orders(seed: u64, count: usize) -> Vec<[String; 8]> {
    let (mut random, mut second) = (Random::new(seed), 0);
    let hosts =
        Vec::from_iter((0..40).map(|_| {
            format!("10.{}.{}.{}", random.below(4), random.below(200), random.below(256))
        }));
    let order = |index: usize| {
        second += random.below(9);
        let ((city, country), most) = (CITIES[random.below(8)], 1 + random.below(hosts.len()));
        [
            (70_000 + index).to_string(),
            format!(
                "2025-03-{:02}T{:02}:{:02}:{:02}Z",
                1 + second / 86_400,
                second / 3600 % 24,
                second / 60 % 60,
                second % 60
            ),
            city.to_owned(),
            country.to_owned(),
            hosts[random.below(most)].clone(),
            (random.below(30_000) as f64 / 100.0).to_string(),
            if random.below(20) == 0 {
                "NA".to_owned()
            } else {
                (random.below(41) as i32 - 20).to_string()
            },
            ["paid", "paid", "paid", "open", "void"][random.below(5)].to_owned(),
        ]
    };
    (0..count).map(order).collect()
}

fn each(seed: u64, count: usize, row: impl Fn(usize, &[String; 8]) -> String) -> Vec<u8> {
    orders(seed, count)
        .iter()
        .enumerate()
        .flat_map(|(index, order)| row(index, order).into_bytes())
        .collect()
}

/// With a header, and with quotes around the fields that need them.
pub fn delimited(seed: u64, count: usize, separator: &str) -> Vec<u8> {
    let quoted = |field: &String| {
        if field.contains(separator) { format!("\"{field}\"") } else { field.clone() }
    };
    let rows = each(seed, count, |_, order| order.each_ref().map(quoted).join(separator) + "\n");
    [(HEADER.join(separator) + "\n").into_bytes(), rows].concat()
}

pub fn csv(seed: u64, count: usize) -> Vec<u8> {
    delimited(seed, count, ",")
}

/// An object for each order, with `gap` before each member and `end` after each object.
pub fn json(seed: u64, count: usize, gap: &str, end: &str) -> Vec<u8> {
    each(seed, count, |index, [id, time, city, country, host, price, change, state]| {
        let (change, note) = (
            change.replace("NA", "null"),
            if index % 7 == 0 { r#""note":"a \"gift\"","# } else { "" },
        );
        format!(
            r#"{{{gap}"id":{id},{gap}"time":"{time}",{gap}"place":{{{gap}"city":"{city}",{gap}"country":"{country}"}},{gap}"host":"{host}",{note}{gap}"price":[{price},{change}],{gap}"state":"{state}"}}{end}"#
        )
    })
}

/// Several layouts mixed, with stack traces between them.
pub fn log(seed: u64, count: usize) -> Vec<u8> {
    each(seed, count, |index, [id, time, city, _, host, price, change, state]| {
        match state.as_str() {
            "paid" => {
                format!("{time} shop[812]: order {id} from {host} was paid with {price} EUR\n")
            }
            "open" => format!("{time} level=warn order={id} city=\"{city}\" change={change}\n"),
            _ if index % 9 > 0 => {
                format!("{host} - - [{time}] \"GET /orders/{id} HTTP/1.1\" 404 153\n")
            }
            _ => format!(
                "{time} shop[812]: order {id} failed\n\tat shop.Till.pay(Till.java:88)\n\tat shop.Main.run(Main.java:14)\n"
            ),
        }
    })
}

/// One statement for each `per_statement` orders, on one line.
pub fn inserts(seed: u64, count: usize, per_statement: usize) -> Vec<u8> {
    each(seed, count, |index, [id, time, city, country, host, price, change, state]| {
        let start = if index % per_statement == 0 { "INSERT INTO `orders` VALUES " } else { "" };
        let (change, end) = (
            change.replace("NA", "NULL"),
            if (index + 1) % per_statement == 0 { ";\n" } else { "," },
        );
        format!(
            "{start}({id},'{time}','{city}','{country}','{host}',{price},{change},'{state}'){end}"
        )
    })
}

pub fn fixed_width(seed: u64, count: usize) -> Vec<u8> {
    each(seed, count, |_, [id, time, city, country, host, price, change, state]| {
        let city = city.replace(|it: char| !it.is_ascii() || it == ',', "o");
        format!("{id:>8}  {time}  {city:<16}{country:<4}{host:<16}{price:>8}{change:>6}  {state}\n")
    })
}

pub fn bases(random: &mut Random, len: usize) -> String {
    (0..len).map(|_| ['A', 'C', 'G', 'T'][random.below(4)]).collect()
}

pub fn fastq(seed: u64, count: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let read = |index: usize| {
        let qualities: String =
            (0..75).map(|_| ['F', 'F', 'F', 'F', ':', ',', '@', '"'][random.below(8)]).collect();
        let (x, y, bases) = (random.below(32_000), 1000 + index / 3, bases(&mut random, 75));
        format!("@A00123:8:H7FJ:1:1101:{x}:{y} 1:N:0:ACGT\n{bases}\n+\n{qualities}\n").into_bytes()
    };
    (0..count).flat_map(read).collect()
}

/// `count` nearly equal genomes of about `len` bases, in lines of `width`.
pub fn fasta(seed: u64, count: usize, len: usize, width: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    let ancestor = bases(&mut random, len).into_bytes();
    let genome = |number: usize| {
        let mut genome = ancestor[random.below(60)..].to_vec();
        for _ in 0..len / 1000 {
            genome[random.below(len - 60)] = b"ACGT"[random.below(4)];
        }
        let lines = genome.chunks(width).flat_map(|line| [line, b"\n"].concat());
        format!(">sample {number}\n").into_bytes().into_iter().chain(lines).collect::<Vec<u8>>()
    };
    (0..count).flat_map(genome).collect()
}

/// Each layout of `count` rows, with what `list -v` calls it.
pub fn layouts(seed: u64, count: usize) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("comma-separated text", csv(seed, count)),
        ("tab-separated text", delimited(seed, count, "\t")),
        ("semicolon-separated text", delimited(seed, count, ";")),
        ("bar-separated text", delimited(seed, count, "|")),
        ("fixed-width text", fixed_width(seed, count)),
        ("JSON", json(seed, count, "", "\n")),
        ("JSON", json(seed, count, "\n    ", ",\n")),
        ("JSON", json(seed, count, "", ",")),
        ("a log", log(seed, count)),
        ("SQL", inserts(seed, count, 1)),
        ("SQL", inserts(seed, count, 1000)),
        ("FASTQ", fastq(seed, count)),
    ]
}
