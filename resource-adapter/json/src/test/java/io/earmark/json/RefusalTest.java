package io.earmark.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.EarmarkException;
import io.earmark.change.ChangeSet;
import io.earmark.change.Row;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Collections;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In these documents a backtick stands for a double quote. */
class RefusalTest {
  private static final String REPLAY = "{`op`:`replay`,`function`:`f`}";

  private final ChangeJson json = new ChangeJson();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          ~~                              | the top level: The document ends too early. (line 1, column 1)
          []                              | the top level: Expected an object, not an array. (line 1, column 1)
          {`id`:`a`,`entries`:[           | entries[0]: The document ends too early. (line 1, column 22)
          {`id`:`a`,`entries`:[]} x       | the top level: There is more text after the end of the document. (line 1, column 25)
          {`id`:`a`,`entries`:[]}{}       | the top level: There is more text
          {`id`:`a`,`entries`:[],}        | the top level: This is not JSON.
          {`id`:x}                        | id: This is not JSON. Check the commas, brackets, double quotes and escapes here. (line 1, column 7)
          {`id`:`a`,`id`:`b`}             | id: This field is given twice. (line 1, column 14)
          {`id`:`a`,`entires`:[]}         | entires: There is no such field. Did you mean 'entries'?
          {`colour`:1}                    | colour: There is no such field. Expected one of: id, entries, independent.
          {`id`:77}                       | id: Expected a string, not a number. (line 1, column 8)
          {`id`:` `}                      | id: An id, a name or a version has 1 to 200 characters
          {`entries`:[]}                  | id: This field is missing or null.
          {`id`:`a`,`entries`:[null]}     | entries[0]: Expected an object, not null.
          {`independent`:[{`independent`:[{ | independent[0].independent[0]: An independent part has none of its own.
          {`a\\n\\u001b\\u202e.b`:1}      | ['a???.b']: There is no such field.
          """)
  void aMistakeInAChangeSetIsNamedWithItsPlace(String document, String message) {
    assertRefused(document, message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          `op`:`updat`                    | .op: 'updat' is not known. Did you mean 'update'?
          `table`:`t`                     | .op: This field is missing or null.
          `old`:{`balance`:{`a`:1}}       | .old.balance: Expected a string, a number, true, false or null, not an object.
          `old`:{`a`:1,`a`:2}             | .old.a: This field is given twice.
          `old`:{`a`:1e1001}              | .old.a: A number has at most 1000 digits
          `old`:{`a`:1e-99999999999}      | .old.a: A number has at most 1000 digits
          `old`:{`a`:NaN}                 | .old.a: This is not JSON.
          `old`:{`a`:`\\u0000`}           | .old.a: PostgreSQL cannot store a NUL
          `old`:{`a`:`\\ud800`}           | .old.a: PostgreSQL cannot store a NUL or half a surrogate pair.
          `key`:[1,null]                  | .key[1]: Expected a string, a number, true or false, not null.
          `key`:[[1]]                     | .key[0]: Expected a string, a number, true or false, not an array.
          `unchanged`:`%s`                | .unchanged: Expected true or false, not the string '%s'.
          `gradient`:`1,1`                | .gradient: Expected a number, not '1,1'.
          `rounding`:`HALF_EVEN`          | .rounding: 'HALF_EVEN' is not known. Did you mean 'half-even'?
          `terms`:[{`factor`:1}]          | .terms[0].column: This field is missing or null.
          `key`:1,`op`:`insert`           | .key: An insert has only these fields: op, table, new.
          `op`:`compute`,`column`:`t.c`,`key`:1,`constant`:5 | .gradient: This field is missing or null.
          `op`:`delete`,`table`:`t`,`key`:1 | .old: This field is missing or null.
          `op`:`delete`,`table`:`t`,`key`:[],`old`:{} | : A key cannot have 0 parts.
          `op`:`update`,`table`:`t`,`key`:1,`old`:{},`new`:{`a`:1} | .old: 'a' has a new value, so it needs its old one.
          `op`:`read`,`table`:`t`,`key`:1,`unchanged`:true | : A read of t has no version to check.
          """)
  void aMistakeInAnEntryIsNamedWithItsPlace(String fields, String message) {
    assertRefused("{`id`:`a`,`entries`:[" + REPLAY + ",{" + fields + "}]}", "entries[1]" + message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          # begins,                    repeats, most bytes read
          {`entries`:                  | [      |   20000 | entries[0]: Expected an object, not an array.
          {`entries`:[{`new`:          | {`a`:  |   20000 | entries[0].new.a: Expected a string
          {`entries`:[{`new`:{`a`:     | 9      |   20000 | entries[0].new.a: A number has at most
          {`entries`:[{`new`:{`a`:1e   | 9      |   20000 | entries[0].new.a: A number has at most
          {`entries`:[{`new`:{`a`:`    | x      | 1020000 | entries[0].new.a: A string has at most 1000000
          {`entries`:[{`key`:[         | 1,     |   20000 | entries[0].key[200]: A key has at most 200 parts.
          {`entries`:[                 | {`op`:`replay`,`function`:`f`}, | 50000 | entries[1000]: A change set has at most 1000
          {`independent`:[             | {`id`:`a`,`entries`:[]},        | 20000 | independent[16]: A change set has at most 16
          {`entries`:[{`terms`:[       | {`factor`:1,`column`:`c`,`key`:1}, | 20000 | entries[0].terms[100]: A formula has at most 100
          {`entries`:[                 | ~ ~    | 2020000 | entries[0]: The document has more than 2000000 bytes.
          """)
  void anEndlessDocumentIsRefusedEarly(String begins, String repeats, int most, String message) {
    byte[] head = bytes(begins);
    byte[] tail = bytes(repeats);
    InputStream endless =
        new InputStream() {
          private int count;

          @Override
          public int read() throws IOException {
            if (count == most) {
              throw new IOException("Read too far.");
            }
            int at = count++;
            return at < head.length ? head[at] : tail[(at - head.length) % tail.length];
          }

          @Override
          public int read(byte[] buffer, int offset, int length) throws IOException {
            for (int i = 0; i < length; i++) {
              buffer[offset + i] = (byte) read();
            }
            return length;
          }
        };

    assertThatThrownBy(() -> json.withMaxBytes(2_000_000).readChangeSet(endless))
        .hasMessageStartingWith("EM-206 At " + message);
  }

  @Test
  void theEntriesOfIndependentPartsCountTowardTheLimit() {
    String half = String.join(",", Collections.nCopies(500, REPLAY));
    String full =
        "{`id`:`a`,`independent`:[{`id`:`b`,`entries`:[" + half + "]}],`entries`:[" + half;

    assertThat(json.readChangeSet((full + "]}").replace('`', '"')).entries()).hasSize(500);
    assertRefused(full + "," + REPLAY + "]}", "entries[500]: A change set has at most 1000");
  }

  @Test
  void aRowHasOnlySoManyValues() {
    StringBuilder document = new StringBuilder("{`entries`:[{`new`:{");
    for (int i = 0; i <= ChangeSet.MAX_COLUMNS; i++) {
      document.append("`c").append(i).append("`:1,");
    }
    assertRefused(document.toString(), "entries[0].new.c200: A row or an input has at most 200");
  }

  @Test
  void theLongestTextIsReadEvenIfItIsAllEscapes() {
    Row row = Row.of("t", 1, Map.of("a", "\u0001\"".repeat(ChangeSet.MAX_TEXT / 2)));

    assertThat(json.withMaxBytes(5_000_000).readRow(json.write(row)).equals(row)).isTrue();
    assertThatThrownBy(() -> json.readRow(json.write(row)))
        .hasMessageStartingWith("EM-206 At values.a: The document has more than 1048576 bytes.");
  }

  @Test
  void theLimitIsOnBytesAndIsExact() {
    String document = json.write(ChangeSet.withId("\u00e9\u20ac\ud83d\ude00"));
    int size = document.getBytes(UTF_8).length;

    assertThat(json.withMaxBytes(size).readChangeSet(document).id()).hasSize(4);
    assertThatThrownBy(() -> json.withMaxBytes(size - 1).readChangeSet(document))
        .hasMessageContaining("more than " + (size - 1) + " bytes");
    assertThatThrownBy(() -> json.withMaxBytes(0)).hasMessageStartingWith("EM-304");
  }

  @ParameterizedTest
  @CsvSource({
    "ISO-8859-1, id, 'line 2, column 11'",
    "UTF-16, the top level, 'line 1, column 1'",
    "UTF-16LE, the top level, 'line 1, column 2'"
  })
  void anotherEncodingIsRefusedWhereItShows(String charset, String place, String position) {
    byte[] bytes = "{\r\n\"id\": \"caf\u00e9\"}".getBytes(Charset.forName(charset));

    assertThatThrownBy(() -> json.readChangeSet(new ByteArrayInputStream(bytes)))
        .hasMessageStartingWith("EM-206 At " + place + ": This is not UTF-8")
        .hasMessageEndingWith("(" + position + ")");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void linesAreCountedHoweverTheyEnd(String end) {
    assertRefused(
        "{" + end.repeat(5000) + " `id`: 7}",
        "id: Expected a string, not a number. (line 5001, column 8)");
  }

  @Test
  void aLongNameIsCutShort() {
    assertRefused("{`" + "x".repeat(5000) + "`:1}", "['" + "x".repeat(60) + "...']: There is no");
  }

  @Test
  void aBrokenStreamIsNotCalledABadDocument() throws IOException {
    InputStream closed = InputStream.nullInputStream();
    closed.close();

    assertThatThrownBy(() -> json.readChangeSet(closed)).isInstanceOf(IOException.class);
  }

  private void assertRefused(String document, String message) {
    assertThatThrownBy(() -> json.readChangeSet(new ByteArrayInputStream(bytes(document))))
        .isInstanceOf(EarmarkException.class)
        .hasMessageStartingWith("EM-206 At " + message);
  }

  private static byte[] bytes(String document) {
    return document.replace('`', '"').getBytes(UTF_8);
  }
}
