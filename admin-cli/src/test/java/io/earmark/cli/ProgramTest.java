package io.earmark.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProgramTest {

  private static final String SELL =
      "procedure sell(wanted text) is\nbegin\n  update product set stock = stock - 1 where code = wanted;\n  commit 'für Sie';\nend;\n";

  @RegisterExtension final Shop shop = new Shop();
  @TempDir Path files;

  private String file(String text) throws IOException {
    return Files.writeString(files.resolve("sell.sql"), text).toString();
  }

  @Test
  void aProgramIsAddedInVersionsShownAndRemovedAfterAQuestion() throws IOException {
    assertThat(shop.json("program add " + file(SELL)).fields("id", "version", "signature"))
        .isEqualTo("\"sell\" 1 \"sell(wanted text)\"");
    assertThat(shop.json("program add " + file(SELL)).text("outcome")).isEqualTo("already_done");
    assertThat(shop.json("program add " + file(SELL.replace("- 1", "- 2"))).text("version"))
        .isEqualTo("2");

    assertThat(shop.json("program list").each("version")).containsExactly("2");
    assertThat(shop.run("program show sell --version 1").out()).isEqualToNormalizingNewlines(SELL);
    shop.run("program show sel").fails(2, "Did you mean sell?");
    shop.run("program remove sell --version 2").fails(2, "the guaranteed ones too", "--yes");
    assertThat(shop.json("program remove sell --dry-run").text("outcome")).isEqualTo("dry_run");
    shop.json("program remove sell --version 2 --yes");
    assertThat(shop.json("program list").each("version")).containsExactly("1");
    assertThat(shop.json("program list --all").each("version")).containsExactly("1", "2");
  }

  @Test
  void checkNamesTheFileAndThePlaceAndFindsWhatAMigrationHasBroken() throws IOException {
    shop.run("program check " + file(SELL.replace("where", "when")))
        .fails(2, "EM-219", "sell.sql: Line 3, column 40: expected WHERE");
    shop.run("program check " + files.resolve("none.sql")).fails(2, "There is no file");
    shop.json("program add " + file(SELL.replace("stock = stock - 1", "name = 'x'")));
    shop.run("program check").succeeds();

    shop.db.execute("alter table product rename name to title");

    assertThat(shop.run("program check").fails(1, "1 version(s) no longer fit").out())
        .contains("expected a column of product");
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "windows-1252, false"})
  void aFileIsReadAsEditorsSaveItOrRefusedByName(String charset, boolean readable)
      throws IOException {
    Path file =
        Files.write(
            files.resolve("saved.sql"),
            ((readable ? "\uFEFF" : "") + SELL.replace("\n", "\r\n"))
                .getBytes(Charset.forName(charset)));

    if (readable) {
      shop.json("program add " + file);
      assertThat(shop.json("program show sell").text("source")).isEqualTo(SELL);
    } else {
      shop.run("program add " + file).fails(2, "Save it as UTF-8");
    }
  }

  @Test
  void aPolicyGivesDevicesProgramsColumnsAndRowsAndNoReservation() throws IOException {
    shop.json("program add " + file(SELL));

    assertThat(
            shop.json(
                    "policy add field --group sales --program sell --on seat --read buyer --where `buyer = ?`")
                .fields("kinds", "programs", "read", "where"))
        .isEqualTo("[] [\"sell\"] [\"line\",\"place\",\"buyer\"] \"buyer = ?\"");
    shop.run("policy add p --program sel").fails(2, "Did you mean sell?");
    shop.run("policy add p --read buyer").fails(2, "needs their table in --on");
    shop.run("policy add p --on seat --read byer").fails(2, "has no column byer");
    shop.run("policy add p --on seat --read * --where `owner = ?`").fails(2, "EM-213");
    shop.run("policy add p --on seat --where true").fails(2, "needs --read");
  }

  @Test
  void removingADeviceRevokesItsLeaseAndFailsWhatWaits() {
    String lease = shop.lease("ann", "");
    shop.db.execute(
        """
        insert into earmark.device (id, principal, groups, lease) values ('3f2a9c00-0000-0000-0000-000000000000', 'ann', '{}', '%s');
        insert into earmark.device_transaction
        select id, id, 1, 'sell', 1, '{}', 'waiting', '{}', null, now(), now(), now() from earmark.device"""
            .formatted(lease));
    assertThat(shop.json("device list").each("waiting")).containsExactly("1");

    shop.run("device remove 3f2a").fails(2, "--yes");
    shop.json("device remove 3f2a --yes");

    assertThat(shop.json("lease show " + lease).text("state")).isEqualTo("revoked");
    assertThat(shop.json("outbox list --type result").each("holder")).containsExactly("ann");
    assertThat(shop.json("device remove 3f2a").text("outcome")).isEqualTo("already_done");
    shop.run("device remove 99").fails(2, "No device's id starts with");
  }
}
