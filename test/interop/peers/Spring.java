import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.converter.FormHttpMessageConverter;
import org.springframework.util.LinkedMultiValueMap;

/** Arguments: read and a Content-Type, or write, a Content-Type and the charset of filenames. */
class Spring {
  record Input(HttpHeaders getHeaders, InputStream getBody) implements HttpInputMessage {}

  record Output(HttpHeaders getHeaders, OutputStream getBody) implements HttpOutputMessage {}

  static final FormHttpMessageConverter converter = new FormHttpMessageConverter();

  public static void main(String[] args) throws Exception {
    var type = MediaType.parseMediaType(args[1]);
    if (args[0].equals("read")) read(type);
    else write(type, Charset.forName(args[2]));
  }

  /** The converter reads application/x-www-form-urlencoded only. */
  static void read(MediaType type) throws Exception {
    var headers = new HttpHeaders();
    headers.setContentType(type);
    converter.read(null, new Input(headers, System.in)).forEach((name, values) -> {
      for (var value : values) new Item(name, null, value.getBytes(UTF_8)).print();
    });
  }

  /** Prints the Content-Type on a line, then the body. */
  static void write(MediaType type, Charset filenameCharset) throws Exception {
    var values = new LinkedMultiValueMap<String, Object>();
    for (var item : Item.readAll()) {
      values.add(item.name(), !item.isFile() ? item.text() : new ByteArrayResource(item.content()) {
        @Override
        public String getFilename() {
          return item.filename();
        }
      });
    }
    var headers = new HttpHeaders();
    var body = new ByteArrayOutputStream();
    converter.setCharset(UTF_8);
    converter.setMultipartCharset(filenameCharset);
    converter.write(values, type, new Output(headers, body));
    System.out.print(headers.getFirst("Content-Type") + "\n");
    body.writeTo(System.out);
    System.out.flush();
  }
}
