package io.earmark.connector.internal.caller;

import io.earmark.Caller;
import java.util.List;
import java.util.Set;
import javax.naming.NamingException;
import javax.security.auth.Subject;

/**
 * The caller by Liberty's own API, for servlets without CDI, where no portable way is left. Its
 * groups are those of the user registry.
 */
final class LibertyCaller {

  private LibertyCaller() {}

  static Caller find() throws ReflectiveOperationException, NamingException {
    Class<?> subjects = Class.forName("com.ibm.websphere.security.auth.WSSubject");
    Subject subject = (Subject) subjects.getMethod("getCallerSubject").invoke(null);
    if (subject != null) {
      Class<?> type = Class.forName("com.ibm.websphere.security.cred.WSCredential");
      Set<?> credentials = subject.getPublicCredentials(type);
      Object credential = credentials.iterator().next();
      if (!(Boolean) type.getMethod("isUnauthenticated").invoke(credential)) {
        String prefix = "group:" + type.getMethod("getRealmName").invoke(credential) + "/";
        List<?> groups = (List<?>) type.getMethod("getGroupIds").invoke(credential);
        return new SignedIn(
            (String) type.getMethod("getSecurityName").invoke(credential),
            group -> groups.contains(prefix + group));
      }
    }
    return ContainerCaller.nobody();
  }
}
