#!/usr/bin/env python3
"""Trains the built-in tables: train.py HUFF NOVELS WORK OUT

HUFF is the command, NOVELS the folder with LANGUAGE-train.txt, WORK a folder for downloads and
samples, and OUT the folder for the tables. It needs pip, cargo and Debian 12's apt-get.
docs/tables.md credits the sources.
"""
import gettext
import random
import re
import subprocess
import sys
import zipfile
from collections import Counter, defaultdict
from pathlib import Path

LOCALES = {"en": ["ru", "ru_RU"], "pl": ["pl", "pl_PL"], "pt": ["pt", "pt_PT", "pt_BR"],
           "ro": ["ro", "ro_RO"], "ru": ["ru", "ru_RU"]}  # English is the catalogues' source text.
WHEELS = ["django==5.2", "wagtail==7.0"] + [
    f"jupyterlab-language-pack-{locale}==4.5.post3" for locale in ["pl-PL", "pt-BR", "ro-RO", "ru-RU"]]
DEBS = ["wordnet-base=1:3.0-37", "python3.11-doc=3.11.2-6+deb12u9"]
CRATES = {  # The crate, its version, and the C files taken from it.
    "curl-sys": ("0.4.91", "curl/lib/*.[ch]"),
    "libsqlite3-sys": ("0.41.0", "sqlite3/sqlite3.c"),
    "libz-sys": ("1.1.33", "src/zlib/*.c"),
    "lua-src": ("551.1.1", "lua-5.4.9/*.[ch]"),
    "lzma-sys": ("0.1.20", "xz-5.2/src/liblzma/**/*.[ch]"),
    "tikv-jemalloc-sys": ("0.8.0", "jemalloc/src/*.c"),
    "zstd-sys": ("2.2.0", "zstd/lib/*compress/*.c"),
}


def download(work):
    def run(*command):
        subprocess.run(command, cwd=work, check=True, stdout=subprocess.DEVNULL)

    run("pip", "download", "--no-deps", *WHEELS)
    for wheel in work.glob("*.whl"):
        zipfile.ZipFile(wheel).extractall(work / "wheels")
    run("apt-get", "download", *DEBS)
    for deb in work.glob("*.deb"):
        run("dpkg-deb", "-x", deb.name, "debs")
    pins = "".join(f'{name} = "={version}"\n' for name, (version, _) in CRATES.items())
    (work / "Cargo.toml").write_text(f'[package]\nname = "c"\n[lib]\npath = "c"\n[dependencies]\n{pins}')
    run("cargo", "vendor")


def read(folder, pattern):
    return "".join(path.read_text("utf-8", "ignore") for path in sorted(folder.glob(pattern)))


def spread(pieces, size):
    """About `size` characters of `pieces`, taken evenly and without repeats."""
    pieces = list(dict.fromkeys(pieces))
    share = min(1, size / sum(map(len, pieces)))
    return [piece for i, piece in enumerate(pieces) if int((i + 1) * share) > int(i * share)]


def made_up(words, dice):
    """The start of one of `words` and the end of another: likely letters, but nothing to learn."""
    first, second = dice.choice(words), dice.choice(words)
    return first[:(len(first) + 1) // 2] + second[len(second) // 2:]


def number(dice):
    """A random number of one to four digits. Short and round numbers are likelier."""
    return str(int(10 ** (4 * dice.random() ** 2)) * dice.choice([1, 1, 1, 10]))[:4]


def without_names(text):
    """Replaces each proper name with a made-up one, or one time in four with a number, since
    messages have far more numbers than novels do."""
    word, dice = re.compile(r"[^\W\d_]{3,}"), random.Random(0)
    counts = Counter(word.findall(text))
    mid_sentence = Counter(re.findall(r"(?<=[\w,] )" + word.pattern, text))
    names = {w for w in counts if not w.islower() and 5 * mid_sentence[w] >= counts[w.lower()]}
    rare = [w for w in counts if counts[w] == 1 and w.islower() and len(w) < 10]

    def stand_in():
        return number(dice) if dice.random() < 0.25 else made_up(rare, dice).capitalize()

    return word.sub(lambda found: stand_in() if found[0] in names else found[0], text)


def catalogues(work, language):
    """The messages of programs, with a number for each placeholder."""
    placeholder, dice = re.compile(r"%(\(\w+\))?[sd]|%\d|\{\w*\}"), random.Random(0)
    texts = []
    for locale in LOCALES[language]:
        for path in sorted(work.glob(f"wheels/**/{locale}/LC_MESSAGES/*.mo")):
            for source, translation in gettext.GNUTranslations(path.open("rb"))._catalog.items():
                texts.append(source if language == "en" else source and translation)
    for text in dict.fromkeys(text for text in texts if isinstance(text, str)):
        text = placeholder.sub(lambda _: number(dice), text)
        if " " in text and not re.search("[%{<\n\4]", text):
            yield text


def modern_english(work):
    examples = re.findall(r'"([a-zA-Z][^"\n]{24,})"', read(work, "debs/usr/share/wordnet/data.*"))
    manual = "".join(read(work, f"debs/**/_sources/{part}/*.txt") for part in ["faq", "howto", "tutorial"])
    prose = [p.replace("\n", " ") for p in manual.split("\n\n") if re.fullmatch(r"[A-Z][^`*:>=]+\.", p)]
    return spread((e[0].upper() + e[1:] + "." for e in examples), 900_000) + spread(prose, 250_000)


def c_source(work):
    """An equal amount of C from each project, without the prefixes and names that few others use."""
    word, projects = re.compile(r"[A-Za-z][A-Za-z0-9]{2,}"), []
    for name, (_, pattern) in CRATES.items():
        lines = read(work / "vendor" / name, pattern).splitlines(keepends=True)
        counts = Counter(lines)  # Licence headings and arrays of numbers are not typical code.
        lines = [line for line in lines if (len(line) < 40 or counts[line] < 9) and line.count(",") < 7]
        projects.append("".join(spread(("".join(lines[i:i + 30]) for i in range(0, len(lines), 30)), 450_000)))
    counts = [Counter(word.findall(text)) for text in projects]
    usual = {w: sorted(count[w] for count in counts)[-3] for count in counts for w in count}
    names = {w for w in usual if re.search("curl|lua|lzma|sqlite|zstd|zlib", w.lower())}
    usual.update(dict.fromkeys(names, 0))
    dice, own = random.Random(0), defaultdict(list)
    for w in sorted(w for w in usual if usual[w] == 0 and w not in names):
        own[w.islower(), w.isupper()].append(w)

    def thinned(w, count):
        """Caps a word's count in a project at about four times its third-highest count in any."""
        is_kept = dice.random() * count[w] < 4 * usual[w]
        return w if is_kept else made_up(own[w.islower(), w.isupper()], dice)

    return "".join(word.sub(lambda found: thinned(found[0], count), text)
                   for text, count in zip(projects, counts))


def with_some_crlf(text):
    """Gives CRLF line ends to one run of 100 lines in twelve."""
    lines = enumerate(text.split("\n"))
    return "".join(line + ("\r\n" if i // 100 % 12 == 0 else "\n") for i, line in lines)


def main(huff, novels, work, out):
    if not (work / "vendor").exists():
        work.mkdir(exist_ok=True)
        download(work)
    out.mkdir(exist_ok=True)
    for place, name in enumerate([*LOCALES, "c"]):
        if name == "c":
            text, flags = c_source(work), []
        else:
            modern = spread(catalogues(work, name), 400_000) + (modern_english(work) if name == "en" else [])
            text, flags = without_names(read(novels, f"{name}-train.txt") + "\n".join(modern)), ["--lines"]
        sample = work / f"{name}.txt"
        sample.write_bytes(with_some_crlf(text).encode())
        subprocess.run([huff, "train", *flags, sample, "-f", "-o", out / f"{place}-{name}.txt"], check=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
