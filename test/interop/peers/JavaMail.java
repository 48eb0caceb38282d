import java.util.Properties;
import javax.activation.DataHandler;
import javax.mail.Multipart;
import javax.mail.Part;
import javax.mail.Session;
import javax.mail.internet.MimeBodyPart;
import javax.mail.internet.MimeMessage;
import javax.mail.internet.MimeMultipart;
import javax.mail.util.ByteArrayDataSource;

/** Arguments: read, or write. System properties choose the charset and how filenames are coded. */
class JavaMail {
  public static void main(String[] args) throws Exception {
    var properties = new Properties();
    // Given a sender, JavaMail makes its Message-ID without looking up this host's name.
    properties.setProperty("mail.from", "sender@example.com");
    var session = Session.getInstance(properties);
    if (args[0].equals("read")) read(new MimeMessage(session, System.in));
    else write(new MimeMessage(session));
  }

  static void read(Part part) throws Exception {
    if (part.isMimeType("multipart/*")) {
      var children = (Multipart) part.getContent();
      for (int index = 0; index < children.getCount(); index++) read(children.getBodyPart(index));
    } else if (part.isMimeType("message/rfc822")) {
      read((Part) part.getContent());
    } else {
      new Item(null, part.getFileName(), part.getInputStream().readAllBytes()).print();
    }
  }

  static void write(MimeMessage message) throws Exception {
    var children = new MimeMultipart();
    for (var item : Item.readAll()) {
      var part = new MimeBodyPart();
      if (item.isFile()) {
        part.setDataHandler(new DataHandler(new ByteArrayDataSource(item.content(), "application/octet-stream")));
        part.setFileName(item.filename());
      } else {
        message.setSubject(item.text());
        part.setText(item.text());
      }
      children.addBodyPart(part);
    }
    message.setContent(children);
    message.writeTo(System.out);
  }
}
