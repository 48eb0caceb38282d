import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Base64;
import java.util.List;
import java.util.Objects;

/** One part, as it passes between the suite and a Java peer. See external.js for the line format. */
record Item(String name, String filename, byte[] content) {
  static List<Item> readAll() throws IOException {
    return new String(System.in.readAllBytes(), UTF_8).lines().map(Item::parse).toList();
  }

  private static Item parse(String line) {
    var fields = line.split(",", -1);
    return new Item(new String(decode(fields[0]), UTF_8), new String(decode(fields[1]), UTF_8), decode(fields[2]));
  }

  boolean isFile() {
    return !filename.isEmpty();
  }

  String text() {
    return new String(content, UTF_8);
  }

  void print() {
    System.out.println(encode(name) + "," + encode(filename) + "," + Base64.getEncoder().encodeToString(content));
  }

  private static byte[] decode(String field) {
    return Base64.getDecoder().decode(field);
  }

  private static String encode(String text) {
    return Base64.getEncoder().encodeToString(Objects.toString(text, "").getBytes(UTF_8));
  }
}
