import static java.nio.charset.StandardCharsets.UTF_8;

import org.apache.james.mime4j.codec.EncoderUtil;
import org.apache.james.mime4j.dom.Entity;
import org.apache.james.mime4j.dom.Message;
import org.apache.james.mime4j.dom.Multipart;
import org.apache.james.mime4j.dom.SingleBody;
import org.apache.james.mime4j.message.BodyPartBuilder;
import org.apache.james.mime4j.message.DefaultMessageBuilder;
import org.apache.james.mime4j.message.DefaultMessageWriter;
import org.apache.james.mime4j.message.MultipartBuilder;
import org.apache.james.mime4j.stream.MimeConfig;

/** Arguments: read, or write. */
class Mime4j {
  public static void main(String[] args) throws Exception {
    if (args[0].equals("write")) {
      write();
      return;
    }
    var builder = new DefaultMessageBuilder();
    builder.setMimeEntityConfig(MimeConfig.custom().setStrictParsing(true).build());
    read(builder.parseMessage(System.in));
  }

  static void read(Entity entity) throws Exception {
    if (entity.getBody() instanceof Multipart children) {
      for (var child : children.getBodyParts()) read(child);
    } else if (entity.getBody() instanceof Message message) {
      read(message);
    } else {
      var content = ((SingleBody) entity.getBody()).getInputStream().readAllBytes();
      new Item(null, entity.getFilename(), content).print();
    }
  }

  static void write() throws Exception {
    var message = Message.Builder.of();
    var children = MultipartBuilder.create("mixed");
    for (var item : Item.readAll()) {
      var part = BodyPartBuilder.create();
      if (item.isFile()) {
        // Mime4j leaves the coding of a filename to its caller.
        var filename = EncoderUtil.encodeIfNecessary(item.filename(), EncoderUtil.Usage.WORD_ENTITY, 0);
        part.setBody(item.content(), "application/octet-stream").setContentDisposition("attachment", filename);
      } else {
        message.setSubject(item.text());
        part.setBody(item.text(), UTF_8);
      }
      children.addBodyPart(part.setContentTransferEncoding(item.isFile() ? "base64" : "quoted-printable").build());
    }
    new DefaultMessageWriter().writeMessage(message.setBody(children.build()).build(), System.out);
    System.out.flush();
  }
}
